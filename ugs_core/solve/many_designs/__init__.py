"""Problems in which a site has too many designs to list them all."""
