"""Runs in FreeCAD's window: use the add-on on part.step as a person would, and take a picture."""

import json
import os
import traceback
from pathlib import Path

import FreeCAD as App
import FreeCADGui as Gui
import Part
from PySide import QtCore, QtWidgets

window, answer = Gui.getMainWindow(), {"progress": [], "messages": []}


def watch():
    for dialog in filter(QtWidgets.QWidget.isVisible, window.findChildren(QtWidgets.QDialog)):
        if isinstance(dialog, QtWidgets.QProgressDialog):
            answer["progress"].append(dialog.labelText())
        elif isinstance(dialog, QtWidgets.QMessageBox):
            answer["messages"].append(dialog.text())
            dialog.close()


def choose(title):
    (action,) = [
        own for menu in window.findChildren(QtWidgets.QMenu) for own in menu.actions() if own.text() == title
    ]
    Gui.Command.update()
    action.setEnabled(True)
    action.trigger()


def picture(document):
    window.resize(1200, 760)
    Gui.activateWorkbench("PartDesignWorkbench")
    docks = {dock.objectName(): dock for dock in window.findChildren(QtWidgets.QDockWidget)}
    window.resizeDocks([docks["Model"]], [400], QtCore.Qt.Horizontal)
    for item in document.findObjects("PartDesign::Body"):
        Gui.ActiveDocument.toggleTreeItem(item, 2)
    Gui.Selection.addSelection(document.findObjects("App::VarSet")[0])
    Gui.ActiveDocument.ActiveView.setAnimationEnabled(False)
    Gui.ActiveDocument.ActiveView.viewIsometric()
    for _ in range(4):
        loop = QtCore.QEventLoop()
        QtCore.QTimer.singleShot(400, loop.quit)
        loop.exec()
        Gui.ActiveDocument.ActiveView.fitAll()
        for table in window.findChildren(QtWidgets.QTreeView, "propertyEditorData"):
            table.setColumnWidth(0, 220)
    for overlay in window.findChildren(QtWidgets.QTabWidget, "OverlayRight"):
        overlay.hide()
    QtWidgets.QApplication.processEvents()
    window.screen().grabWindow(window.winId()).save(os.environ["PICTURE"])


def use():
    document = App.newDocument("Imported")
    solid = document.addObject("Part::Feature", "Solid")
    solid.Shape, solid.Label = Part.read("part.step"), os.environ["LABEL"]
    document.recompute()
    Gui.Selection.addSelection(solid)
    choose("Recover features")  # it is not on the PATH
    App.ParamGet("User parameter:BaseApp/Preferences/Mod/occbridge").SetString(
        "Program", os.environ["PROGRAM"]
    )
    choose("Recover features")
    (body,) = document.findObjects("PartDesign::Body")
    answer.update(
        label=body.Label,
        left_over=body.Shape.cut(solid.Shape).Volume + solid.Shape.cut(body.Shape).Volume,
        shown=[own.TypeId for own in document.Objects if own.Visibility and own.TypeId.startswith("Part")],
    )
    if "PICTURE" in os.environ:
        picture(document)
    document.undo()
    answer["after_undo"] = [own.Name for own in document.Objects if own.Visibility]
    if Path("saved.FCStd").exists():
        saved = App.openDocument("saved.FCStd")
        answer["saved"] = [
            own.TypeId for own in saved.Objects if own.ViewObject.Visibility and own.TypeId.startswith("Part")
        ]


def main():
    try:
        use()
    except Exception:
        answer["error"] = traceback.format_exc()
    Path("answer.json").write_text(json.dumps(answer))
    os._exit(0)


timer = QtCore.QTimer()
timer.timeout.connect(watch)
timer.start(20)
QtCore.QTimer.singleShot(0, main)
