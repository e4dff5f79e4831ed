"""What every layer needs: errors, warnings, progress, files, text, dates and number formats."""
