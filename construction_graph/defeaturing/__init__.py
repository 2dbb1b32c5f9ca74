"""Take features off a solid and merge its faces, checking each result and keeping track of every cell."""
