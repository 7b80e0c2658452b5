"""These widgets know nothing of studies or runs."""
