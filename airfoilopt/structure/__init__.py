"""A wing and its [build] become ribs, sheets to cut, a plan, parts and templates, all in mm."""
