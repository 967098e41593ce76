"""The model beside the site's own scans: fitted times, a check of plausibility, and the proof of a re-slot."""
