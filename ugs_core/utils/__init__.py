"""What every package uses: errors, language, the cache, size limits, paths and writing files."""
