"""The settings of a comparison, as a panel."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import (
    QCheckBox,
    QGroupBox,
    QHBoxLayout,
    QPushButton,
    QToolButton,
    QVBoxLayout,
    QWidget,
)

from restorer.errors import SettingError
from restorer.experiments.experiment import Degradation, Experiment
from restorer.experiments.presets import DEFAULT_PRESET, PRESETS
from restorer.files.samples import SAMPLE_PREFIX, SAMPLES
from restorer.gui.blur_form import BlurForm, KernelView
from restorer.gui.editors import choice_box
from restorer.gui.forms import ChoiceForm, SettingsForm
from restorer.imaging.priors import PRIORS, Prior
from restorer.solvers import METHODS, Method
from restorer.solvers.momentum import MOMENTA


def group(title: str, *widgets: QWidget) -> QGroupBox:
    """Widgets above each other in a titled frame."""
    box = QGroupBox(title)
    layout = QVBoxLayout(box)
    layout.setContentsMargins(8, 6, 8, 6)
    layout.setSpacing(4)
    for widget in widgets:
        layout.addWidget(widget)
    return box


def row(*widgets: QWidget) -> QWidget:
    """Widgets beside each other; the first takes the spare room."""
    holder = QWidget()
    layout = QHBoxLayout(holder)
    layout.setContentsMargins(0, 0, 0, 0)
    for place, widget in enumerate(widgets):
        layout.addWidget(widget, int(place == 0))
    return holder


class Controls(QWidget):
    """Holds the settings and tells of changes; it computes nothing."""

    source_chosen = Signal(str)
    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        preset = PRESETS[DEFAULT_PRESET]
        self.source = choice_box({SAMPLE_PREFIX + name: name for name in SAMPLES})
        self.source.setAccessibleName("Image")
        self.open_button = QPushButton("Open…")
        self.preset = choice_box({name: name for name in PRESETS})
        self.preset.setAccessibleName("Preset")
        self.preset.setPlaceholderText("custom")
        self.preset.setToolTip("Sets everything below")
        self.blur = BlurForm()
        self.kernel = KernelView()
        self.noise = SettingsForm(preset.degradation.noise)
        self.camera = SettingsForm(preset.degradation.camera)
        self.momenta = {name: QCheckBox(momentum.title) for name, momentum in MOMENTA.items()}
        self.stopping = SettingsForm(preset.stopping)
        self.method = ChoiceForm[Method](METHODS, "Method")
        self.prior = ChoiceForm[Prior](PRIORS, "Prior")
        self.starting_points = SettingsForm(preset.starting_points)
        self.advanced = QToolButton(autoRaise=True)
        self._lay_out()

        for form in (
            self.blur,
            self.noise,
            self.camera,
            self.stopping,
            self.method,
            self.prior,
            self.starting_points,
        ):
            form.changed.connect(self._edited)
        for name, check in self.momenta.items():
            check.setToolTip(MOMENTA[name].description)
            check.clicked.connect(self._edited)
        self.source.activated.connect(lambda: self.source_chosen.emit(self.source.currentData()))
        self.preset.activated.connect(
            lambda: self.set_experiment(PRESETS[self.preset.currentData()])
        )
        self.set_experiment(preset)

    def _lay_out(self) -> None:
        layout = QVBoxLayout(self)
        layout.setContentsMargins(8, 4, 8, 4)
        layout.setSpacing(4)
        layout.addWidget(group("Image", row(self.source, self.open_button)))
        layout.addWidget(group("Preset", self.preset))
        layout.addWidget(group("Blur", self.blur, self.kernel))
        layout.addWidget(group("Noise", self.noise))
        layout.addWidget(group("Variants", *self.momenta.values(), self.stopping))
        self.advanced.setText("Advanced")
        self.advanced.setCheckable(True)
        self.advanced.setArrowType(Qt.ArrowType.RightArrow)
        self.advanced.setToolButtonStyle(Qt.ToolButtonStyle.ToolButtonTextBesideIcon)
        self.advanced.toggled.connect(self._show_advanced)
        layout.addWidget(self.advanced)
        self._advanced_groups = [
            group("Camera", self.camera),
            group("Method", self.method),
            group("Prior", self.prior),
            group("Start", self.starting_points),
        ]
        for box in self._advanced_groups:
            layout.addWidget(box)
            box.hide()
        layout.addStretch()

    def _show_advanced(self, shown: bool) -> None:
        self.advanced.setArrowType(Qt.ArrowType.DownArrow if shown else Qt.ArrowType.RightArrow)
        for box in self._advanced_groups:
            box.setVisible(shown)

    def show_source(self, source: str, name: str) -> None:
        """Select the picture that is loaded; a file joins the list of samples."""
        if self.source.findData(source) < 0:
            self.source.insertItem(0, name, source)
        self.source.setCurrentIndex(self.source.findData(source))

    def degradation(self) -> Degradation:
        """Raises `RestorerError` while a setting is bad."""
        return Degradation(self.blur.value(), self.noise.value(), self.camera.value())

    def experiment(self) -> Experiment:
        """Raises `RestorerError` while a setting is bad."""
        momenta = tuple(MOMENTA[name] for name, check in self.momenta.items() if check.isChecked())
        if not momenta:
            raise SettingError("Tick at least one variant.")
        return Experiment(
            degradation=self.degradation(),
            methods=(self.method.value(),),
            momenta=momenta,
            prior=self.prior.value(),
            stopping=self.stopping.value(),
            starting_points=self.starting_points.value(),
        )

    def set_experiment(self, experiment: Experiment) -> None:
        self.blur.set_value(experiment.degradation.blur)
        self.noise.set_value(experiment.degradation.noise)
        self.camera.set_value(experiment.degradation.camera)
        self.stopping.set_value(experiment.stopping)
        self.method.set_value(experiment.methods[0])
        self.prior.set_value(experiment.prior)
        self.starting_points.set_value(experiment.starting_points)
        for name, check in self.momenta.items():
            check.setChecked(MOMENTA[name] in experiment.momenta)
        self.changed.emit()

    def show_preset_of(self, experiment: Experiment | None) -> None:
        """Name the preset that the settings equal, or show "custom"."""
        name = next((name for name, preset in PRESETS.items() if preset == experiment), None)
        self.preset.setCurrentIndex(self.preset.findData(name))

    def _edited(self) -> None:
        self.changed.emit()
