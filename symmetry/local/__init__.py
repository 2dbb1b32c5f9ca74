"""What holds for some of a part's faces: local and near symmetries, and super rectangles."""
