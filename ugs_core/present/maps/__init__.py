"""What a map shows, and how it is drawn for the web and for print."""
