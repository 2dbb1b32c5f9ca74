"""FreeCAD runs this file when its window opens."""

import occbridge_addon.command

occbridge_addon.command.install()
