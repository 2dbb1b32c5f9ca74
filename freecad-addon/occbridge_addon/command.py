"""The command in FreeCAD's window: its entries in the menus, its progress and its messages."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import FreeCAD as App
import FreeCADGui as Gui
from PySide import QtCore, QtWidgets

from .recovering import SETTINGS, Failure, Missing, recover

NAME, TITLE = "occbridge_RecoverFeatures", "Recover features"


class _Cancelled(Exception):
    pass


class RecoverFeatures:
    def GetResources(self) -> dict[str, str]:
        return {
            "MenuText": TITLE,
            "ToolTip": "Rebuilds the selected solid as a body of editable sketches and features",
            "Pixmap": str(Path(__file__).parents[1] / "icon.svg"),
        }

    def IsActive(self) -> bool:
        return len(Gui.Selection.getSelection()) == 1

    def Activated(self) -> None:
        (item,) = Gui.Selection.getSelection()
        try:
            body, caveat = _with_progress(item)
        except _Cancelled:
            return
        except Missing as error:
            if _locate(str(error)):
                self.Activated()
        except Failure as error:
            _message(str(error)).exec()
        else:
            Gui.Selection.clearSelection()
            if caveat:
                _message(f"{body.Label} is not the whole part, so that stays in view: {caveat}.").exec()


class _Menus:
    """Every workbench gets the command: in the menu Tools, and in the tree's own menu."""

    def modifyMenuBar(self) -> list[dict[str, str]]:
        return [{"append": NAME, "menuItem": "Std_DlgParameter"}]

    def modifyContextMenu(self, recipient: str) -> list[dict[str, str]]:
        return [{"insert": NAME, "menuItem": "Std_Delete"}] if Gui.Selection.getSelection() else []


def install() -> None:
    Gui.addCommand(NAME, RecoverFeatures())
    Gui.addWorkbenchManipulator(_Menus())


def _with_progress(item: Any) -> tuple[Any, str | None]:
    dialog = QtWidgets.QProgressDialog("", "Cancel", 0, 0, Gui.getMainWindow())
    dialog.setWindowTitle(TITLE)
    dialog.setWindowModality(QtCore.Qt.WindowModal)
    dialog.setMinimumWidth(420)
    dialog.show()

    def progress(text: str) -> None:
        dialog.setLabelText(text)
        QtWidgets.QApplication.processEvents()
        if dialog.wasCanceled():
            raise _Cancelled

    try:
        return recover(item, progress)
    finally:
        dialog.close()


def _message(text: str) -> Any:
    App.Console.PrintWarning(f"{text}\n")
    box = QtWidgets.QMessageBox(QtWidgets.QMessageBox.Warning, TITLE, text, parent=Gui.getMainWindow())
    box.setTextFormat(QtCore.Qt.PlainText)  # a label may look like HTML
    return box


def _locate(text: str) -> bool:
    box = _message(text)
    choose = box.addButton("Choose the program…", QtWidgets.QMessageBox.ActionRole)
    box.addButton(QtWidgets.QMessageBox.Close)
    box.exec()
    if box.clickedButton() is not choose:
        return False
    if path := QtWidgets.QFileDialog.getOpenFileName(box.parent(), "The program occbridge")[0]:
        SETTINGS.SetString("Program", path)
    return bool(path)
