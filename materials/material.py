"""A material, as the library and a case's `[materials.NAME]` give it."""

from typing import Annotated, Self

import numpy as np
from pydantic import model_validator

from ..inputs import units
from ..inputs.arrays import Array
from ..inputs.schema import KeyProblem, Quantity, Table
from .curves import Property, Varying
from .laws import Anand, Law, Norton, SinhCreep
from .relaxation import Prony, Shift

TEMPERATURES = np.arange(-200.0, 401.0)
"""The grid, in C, on which properties are tabulated for the solvers."""
ROOM = 25.0
"""In C: where data sheets give a property, and where one that is taken as constant is read."""
LAW_KEYS = ("anand", "sinh_creep", "norton")
RUBBER_KEYS = ("modulus_above_tg", "stiffness_above_tg")
DMA_ABOVE_TMA = 18.0
"""In K, where a resin has only one Tg. Assumed: the middle of the usual 10 to 25."""
TG_GAPS = (-15.0, 70.0)
"""In K: how far Tg by DMA can lie above that by TMA. Assumed."""
_GLASS_TRANSITION, _GLASS_LOSES = 4.0, 2.0
"""A curve of the modulus passes Tg if it falls by more than the first factor, or by more than the second where nothing
else describes a resin's Tg. Assumed."""

_Temperature = Annotated[float, Quantity(units.TEMPERATURE, -200, 1500)]
_Modulus = Annotated[Property, Varying(units.STRESS, 0.5, 1.3e6)]
_Cte = Annotated[Property, Varying(units.CTE, -20, 1000)]


class Material(Table):
    """Linear properties, and a solder's law or a resin's relaxation. Of the directions, z is through the board."""

    modulus: _Modulus
    """Young's modulus; of the glass if there is a Tg. One value, a curve, or three for x, y, z."""
    poisson: Annotated[Property, Varying(units.NUMBER, 0, 0.495)]
    """Poisson's ratio. One value, a curve, or three for xy, yz, xz (the load is along the first axis)."""
    shear_modulus: _Modulus | None = None
    """Shear moduli xy, yz, xz. Needed when the modulus or Poisson's ratio has three directions."""
    cte: _Cte
    """Instantaneous thermal expansion; below Tg if there is one. One value, a curve, or three for x, y, z."""
    soft: bool = False
    """Confirms a modulus under 500 MPa, which is otherwise taken for a slip of the unit."""
    tg: _Temperature | None = None
    """Glass transition by TMA: the knee of the expansion."""
    tg_dma: _Temperature | None = None
    """Glass transition by DMA at 1 Hz: the middle of the modulus's fall. A resin's default is `tg` + 18 K, assumed."""
    tg_width: Annotated[float, Quantity(units.TEMPERATURE_DIFFERENCE, 4, 150)] = 20.0
    """Width of the knee, across which a resin's times shift by four decades. The default is assumed."""
    cte_above_tg: _Cte | None = None
    """Thermal expansion above Tg. Needed with `tg`, unless `cte` is a curve."""
    modulus_above_tg: Annotated[float, Quantity(units.STRESS, 0.01, 1.3e6)] | None = None
    """Young's modulus as a rubber. Needed with `tg` or `prony`, unless the curve of `modulus` passes Tg itself."""
    stiffness_above_tg: Annotated[float, Quantity(units.FRACTION, 1e-4, 1)] | None = None
    """The same as a fraction of `modulus`. A filled epoxy keeps 0.01 to 0.03."""
    bulk_above_tg: Annotated[float, Quantity(units.FRACTION, 0.01, 1)] | None = None
    """The fraction of a resin's bulk modulus that is left above Tg. By default 0.5, assumed."""
    cure_temperature: Annotated[float, Quantity(units.TEMPERATURE, 0, 400)] | None = None
    """Where a resin is free of stress. Assumed by default: 175 C in a package, 150 C as underfill, 25 C as coating."""
    cure_shrinkage: Annotated[float, Quantity(units.FRACTION, 0, 0.03)] | None = None
    """Linear, after the gel point, as in "0.3 %". By default none."""
    prony: Prony | None = None
    """A measured relaxation. Without it, one is fitted to the curve of `modulus`, or assumed from Tg."""
    shift: Shift | None = None
    """How the relaxation moves with temperature. Needed with `prony`."""
    elastic: bool | None = None
    """True makes a resin elastic, with all moduli falling together at Tg, and with no cure. Orthotropic ones are."""
    conductivity: Annotated[Property, Varying(units.CONDUCTIVITY, 0.01, 3000)] | None = None
    """Thermal conductivity, for loads with heat flow. One value or three; a curve is read at 25 C."""
    density: Annotated[float, Quantity(units.DENSITY, 100, 25_000)] | None = None
    """Density, for loads with heat flow."""
    specific_heat: Annotated[float, Quantity(units.SPECIFIC_HEAT, 50, 5000)] | None = None
    """Specific heat, for loads with heat flow."""
    anand: Anand | None = None
    """Anand's law. A solder has exactly one law."""
    sinh_creep: SinhCreep | None = None
    """Hyperbolic-sine creep."""
    norton: Norton | None = None
    """Norton creep."""
    melting: _Temperature | None = None
    """Solidus of a solder. Loads that reach it are refused."""
    valid: tuple[_Temperature, _Temperature] | None = None
    """The temperatures that the data cover. A run outside them warns."""
    maker: str | None = None
    """Whose product it is, if the numbers are from its data sheet. A library value with no maker counts as assumed."""
    origin: str = "given by the user"
    """Where the numbers come from."""

    @property
    def law(self) -> Law | None:
        """The solder law, or None for an elastic material."""
        return self.anand or self.sinh_creep or self.norton

    @property
    def can_cure(self) -> bool:
        """Whether it can be a resin: it is isotropic, no solder, and not declared `elastic`."""
        properties = (self.modulus, self.poisson, self.cte, self.cte_above_tg or self.cte)
        return not (self.elastic or self.law or self.shear_modulus or any(x.directional for x in properties))

    @property
    def viscoelastic(self) -> bool:
        """Whether it is a resin with a glass transition."""
        return self.can_cure and (self.expansion_tg is not None or self.modulus_shows_tg or self.prony is not None)

    @property
    def modulus_shows_tg(self) -> bool:
        """Whether `modulus` is a curve through the glass transition, which then needs no softening."""
        values = self.modulus.curves[0].value
        is_only_sign = self.cure_temperature is not None and self.expansion_tg is None
        return max(values) > (_GLASS_LOSES if is_only_sign else _GLASS_TRANSITION) * values[-1]

    @property
    def expansion_tg(self) -> float | None:
        """Tg by TMA, given or assumed."""
        return self.tg if self.tg is not None or self.tg_dma is None else self.tg_dma - DMA_ABOVE_TMA

    @property
    def stiffness_tg(self) -> float | None:
        """Tg by DMA, given or assumed."""
        return self.tg_dma if self.tg_dma is not None or self.tg is None else self.tg + DMA_ABOVE_TMA

    @property
    def rubbery_modulus(self) -> float:
        """Young's modulus along x above Tg, in MPa, where `modulus` is that of the glass."""
        return self.modulus_above_tg or (self.stiffness_above_tg or 1) * self._glassy_modulus

    @property
    def _glassy_modulus(self) -> float:
        return float(self.modulus.at(self.expansion_tg or 0.0)[0])

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        laws = [key for key in LAW_KEYS if getattr(self, key)]
        if len(laws) > 1:
            raise KeyProblem(laws[1], f"a solder has one law, and '{laws[0]}' is given too")
        self._check_plausible()
        self._check_transition()
        directional = self.modulus.directional or self.poisson.directional
        if directional and self.shear_modulus is None:
            raise KeyProblem("shear_modulus", "is needed for an orthotropic material: give [xy, yz, xz]")
        if laws and (self.shear_modulus or self.cte.directional):
            raise KeyProblem(laws[0], "a solder must be isotropic")
        if np.linalg.eigvalsh(self._compliance(TEMPERATURES[::10])).min() <= 0:
            raise KeyProblem("poisson", "these ratios and moduli give a material with negative stiffness")
        return self

    def _check_transition(self) -> None:
        has_tg = self.expansion_tg is not None
        if has_tg and not (self.cte_above_tg or self.cte.curves[0].temperature):
            raise KeyProblem("cte_above_tg", "is needed with 'tg'")
        if self.cte_above_tg and not has_tg:
            raise KeyProblem("cte_above_tg", "needs 'tg'")
        if self.tg is not None and self.tg_dma is not None and not TG_GAPS[0] <= self.tg_dma - self.tg <= TG_GAPS[1]:
            cause = f"{self.tg_dma:g} C is too far from 'tg', {self.tg:g} C. By DMA it is usually 10 to 25 K higher"
            raise KeyProblem("tg_dma", cause)
        if self.prony and not self.shift:
            raise KeyProblem("shift", "is needed with 'prony'")
        if self.prony and self.modulus.curves[0].temperature:
            raise KeyProblem("modulus", "must be the glass's one value with 'prony', which says how it falls")
        self._check_rubber(falls=has_tg or self.prony is not None)
        for key in ("shift", "bulk_above_tg"):
            if getattr(self, key) and not (has_tg or self.prony or self.modulus_shows_tg):
                raise KeyProblem(key, "needs 'tg', 'prony' or a curve of 'modulus' through the glass transition")

    def _check_rubber(self, falls: bool) -> None:
        if self.modulus_shows_tg:
            return
        given = [key for key in RUBBER_KEYS if getattr(self, key)]
        if given and not falls:
            raise KeyProblem(given[0], "needs 'tg'")
        if falls and not given:
            raise KeyProblem("modulus_above_tg", "is needed with 'tg' or 'prony', unless 'stiffness_above_tg' is given")
        left = self.rubbery_modulus / self._glassy_modulus
        if not 0.99e-4 <= left <= 1:
            cause = f"{self.rubbery_modulus:g} MPa is {left:.2g} times 'modulus', where an epoxy keeps 0.005 to 0.1"
            raise KeyProblem("modulus_above_tg", cause)
        if len(given) == 2 and abs(left / (self.stiffness_above_tg or 1) - 1) > 0.05:
            raise KeyProblem("modulus_above_tg", "disagrees with 'stiffness_above_tg': give one of them")

    def _check_plausible(self) -> None:
        for key in ("modulus", "shear_modulus"):
            largest = float(given.at(TEMPERATURES).max()) if (given := getattr(self, key)) else np.inf
            # A bare 22 or 170 is nearly always GPa. A gel that is really so soft says so.
            if largest < 500 and not self.soft:
                hint = f'Did you mean "{largest:g} GPa"? If it is so soft, set soft = true'
                raise KeyProblem(key, f"{largest:g} MPa is implausible. {hint}")
        for key in ("cte", "cte_above_tg"):
            largest = float(np.abs(given.at(TEMPERATURES)).max()) if (given := getattr(self, key)) else 0
            if 0 < largest < 0.01:
                raise KeyProblem(key, f'{largest:g} ppm/K is implausible. Did you mean "{largest * 1e6:g} ppm/K"?')

    def _compliance(self, temperature: Array) -> Array:
        modulus, poisson = self.modulus.at(temperature), self.poisson.at(temperature)
        compliance = np.eye(3) / modulus[:, None, :]
        for column, (i, j) in enumerate([(0, 1), (1, 2), (0, 2)]):
            compliance[:, i, j] = compliance[:, j, i] = -poisson[:, column] / modulus[:, i]
        return compliance

    def _past(self, tg: float | None, temperature: Array) -> Array:
        """0 below that glass transition, 1 above it."""
        if tg is None:
            return np.zeros_like(temperature)
        x = np.clip((temperature - tg) / self.tg_width + 0.5, 0, 1)
        return x * x * (3 - 2 * x)

    def stiffness(self, temperature: Array) -> tuple[Array, Array]:
        """The 3 x 3 normal stiffness and the shear moduli xy, yz, xz, in MPa, at each temperature in C.

        For a resin this is the elastic form. `resin_of` gives what the solver uses.
        """
        fall = 1.0 if self.modulus_shows_tg else self.rubbery_modulus / self._glassy_modulus
        left = fall ** self._past(self.tg if self.tg_dma is None else self.tg_dma, temperature)
        if self.shear_modulus:
            shear = self.shear_modulus.at(temperature)
        else:
            shear = self.modulus.at(temperature) / (2 + 2 * self.poisson.at(temperature))
        return np.linalg.inv(self._compliance(temperature)) * left[:, None, None], shear * left[:, None]

    def expansion(self, temperature: Array) -> Array:
        """The instantaneous thermal expansion along x, y, z, in ppm/K, at each temperature in C."""
        below = self.cte.at(temperature)
        above = self.cte_above_tg.at(temperature) if self.cte_above_tg else below
        if self.can_cure and self.cte.curves[0].temperature:
            # A curve may stop short of Tg, so `cte_above_tg` can raise it. It never lowers what was measured.
            above = np.maximum(above, below)
        return below + (above - below) * self._past(self.expansion_tg, temperature)[:, None]
