"""Messages to a site's people, by webhook or e-mail."""
