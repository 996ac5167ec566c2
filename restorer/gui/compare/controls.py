"""The settings of a comparison, as a panel."""

from PySide6.QtCore import Signal
from PySide6.QtWidgets import QCheckBox, QWidget

from restorer.errors import SettingError
from restorer.experiments.experiment import Degradation, Experiment
from restorer.experiments.methods import methods
from restorer.experiments.presets import DEFAULT_PRESET, PRESETS
from restorer.files.samples import SAMPLES
from restorer.gui.blur_form import BlurForm
from restorer.gui.editors import choice_box
from restorer.gui.forms import ChoiceForm, SettingsForm
from restorer.gui.kernel_view import KernelView
from restorer.gui.layout import Disclosure, group, row, stack
from restorer.gui.source_box import SourceBox
from restorer.imaging.kernels import Kernel
from restorer.imaging.priors import PRIORS, Prior
from restorer.solvers import Method
from restorer.solvers.momentum import MOMENTA


class Controls(QWidget):
    """Holds the settings and tells of changes; it computes nothing."""

    changed = Signal()

    def __init__(self) -> None:
        super().__init__()
        preset = PRESETS[DEFAULT_PRESET]
        self.source = SourceBox(SAMPLES)
        self.preset = choice_box({name: name for name in PRESETS})
        self.preset.setAccessibleName("Preset")
        self.preset.setPlaceholderText("custom")
        self.preset.setToolTip("Sets everything below")
        self.blur = BlurForm()
        self.kernel, self.estimated_kernel = KernelView(), KernelView("Estimated")
        self.estimate = QCheckBox("Restore with an estimated kernel")
        self.estimate.setToolTip("Find the kernel in the degraded picture, as for a real photo")
        self.noise = SettingsForm(preset.degradation.noise)
        self.camera = SettingsForm(preset.degradation.camera)
        self.momenta = {name: QCheckBox(momentum.title) for name, momentum in MOMENTA.items()}
        self.stopping = SettingsForm(preset.stopping)
        self.method = ChoiceForm[Method](methods(), "Method")
        self.prior = ChoiceForm[Prior](PRIORS, "Prior")
        self.starting_points = SettingsForm(preset.starting_points)
        self.advanced = Disclosure(
            "Advanced",
            group("Camera", self.camera),
            group("Method's parameters", self.method),
            group("Prior", self.prior),
            group("Start", self.starting_points),
        )
        kernels = row(self.kernel, self.estimated_kernel, even=True)
        stack(
            self,
            group("Image", self.source),
            group("Preset", self.preset),
            group("Blur", self.blur, kernels, self.estimate),
            group("Noise", self.noise),
            group("Variants", self.method.choice, *self.momenta.values(), self.stopping),
            self.advanced,
            *self.advanced.contents,
        )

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
        self.estimate.clicked.connect(self._edited)
        self.preset.activated.connect(
            lambda: self.set_experiment(PRESETS[self.preset.currentData()])
        )
        self.set_experiment(preset)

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
            estimate_kernel=self.estimate.isChecked(),
        )

    def set_experiment(self, experiment: Experiment) -> None:
        self.blur.set_value(experiment.degradation.blur)
        self.noise.set_value(experiment.degradation.noise)
        self.camera.set_value(experiment.degradation.camera)
        self.stopping.set_value(experiment.stopping)
        self.method.set_value(experiment.methods[0])
        self.prior.set_value(experiment.prior)
        self.starting_points.set_value(experiment.starting_points)
        self.estimate.setChecked(experiment.estimate_kernel)
        for name, check in self.momenta.items():
            check.setChecked(MOMENTA[name] in experiment.momenta)
        self.changed.emit()

    def show_preset_of(self, experiment: Experiment | None) -> None:
        """Name the preset that the settings equal, or show "custom"."""
        name = next((name for name, preset in PRESETS.items() if preset == experiment), None)
        self.preset.setCurrentIndex(self.preset.findData(name))

    def show_kernels(self, true: Kernel | None, estimated: Kernel | None) -> None:
        """Side by side, they share one scale."""
        is_pair = self.estimate.isChecked() or estimated is not None
        self.estimated_kernel.setVisible(is_pair)
        self.kernel.title = "True" if is_pair else "Kernel"
        shapes = [kernel.shape for kernel in (true, estimated) if kernel is not None]
        self.kernel.show_kernel(true, shapes)
        self.estimated_kernel.show_kernel(estimated, shapes)

    def _edited(self) -> None:
        self.changed.emit()
