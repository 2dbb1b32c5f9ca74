"""A construction as a FreeCAD macro that builds one PartDesign body."""
