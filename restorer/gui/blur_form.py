"""Choosing a blur, and showing its kernel."""

from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF, Qt, Signal
from PySide6.QtGui import QPainter, QPaintEvent
from PySide6.QtWidgets import QPushButton, QWidget

from restorer.errors import RestorerError
from restorer.files.kernel_files import KernelFile
from restorer.gui import dialogs
from restorer.gui.forms import ChoiceForm
from restorer.gui.frames import Display, Frame
from restorer.imaging.blurs import BLURS, Blur
from restorer.imaging.kernels import Kernel


class KernelFileForm(QPushButton):
    """Stands where the other blurs have their sliders."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__("Choose a kernel file…")
        self._blur: KernelFile | None = None
        self.clicked.connect(lambda: dialogs.ask_to_open(self, "Open a kernel", [], self._chosen))

    def value(self) -> KernelFile:
        if self._blur is None:
            raise RestorerError("Choose a kernel file: text, a picture, .npy or .mat.")
        return self._blur

    def set_value(self, blur: KernelFile) -> None:
        self._blur = blur
        name = self.fontMetrics().elidedText(blur.path.name, Qt.TextElideMode.ElideMiddle, 180)
        self.setText(name.replace("&", "&&"))

    def _chosen(self, path: Path) -> None:
        self.set_value(KernelFile(path=path))
        self.changed.emit()


class BlurForm(ChoiceForm[Blur]):
    """Every blur in the table, and a kernel file."""

    def __init__(self) -> None:
        super().__init__(BLURS, "Kind of blur")
        self.choice.addItem(KernelFile.title, KernelFile.name)
        self._add_form(KernelFile.name, KernelFileForm())
        self._chosen()


class KernelView(QWidget):
    """The kernel with square pixels, the right way up, and its peak as white."""

    def __init__(self) -> None:
        super().__init__()
        self.frame: Frame | None = None
        self._kernel: Kernel | None = None
        self.setFixedHeight(72)
        self.setToolTip("The kernel: what the blur makes of one bright point")

    def show_kernel(self, kernel: Kernel | None) -> None:
        if kernel is self._kernel:
            return
        self._kernel = kernel
        if kernel is None:
            self.frame = None
        else:
            self.frame = Frame.of(kernel.astype(np.float32), Display(float(kernel.max())))
        self.update()

    def paintEvent(self, event: QPaintEvent) -> None:
        if self.frame is None:
            return
        image = self.frame.levels[0]
        tile = QRectF(0, 0, 1.6 * self.height(), self.height())
        scale = min(tile.width() / (image.width() + 2), tile.height() / (image.height() + 2))
        target = QRectF(0, 0, scale * image.width(), scale * image.height())
        target.moveCenter(tile.center())
        with QPainter(self) as painter:
            painter.fillRect(tile, Qt.GlobalColor.black)
            painter.setRenderHint(QPainter.RenderHint.SmoothPixmapTransform, scale < 1)
            painter.drawImage(target, image)
            caption = QRectF(self.rect()).adjusted(tile.width() + 10, 0, 0, 0)
            text = f"Kernel\n{image.width()} × {image.height()} px"
            painter.drawText(caption, Qt.AlignmentFlag.AlignVCenter, text)
