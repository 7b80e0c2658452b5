"""The page on which a run is watched and a design is picked."""
