"""What a site keeps on disk, safe against crashes and second writers."""
