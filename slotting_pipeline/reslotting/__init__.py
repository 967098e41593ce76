"""From the building as it stands to the few moves worth making."""
