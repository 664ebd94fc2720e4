"""A length or a height difference with the parts of its uncertainty."""

from dataclasses import dataclass

from nbar.method.arrays import Floats, rss

_FLOOR_M = 1e-7  # keeps a weight finite where every sigma is set to zero


@dataclass(frozen=True)
class Measure:
    """One element for each epoch. Each part is a standard uncertainty in metres."""

    value_m: Floats
    air_m: Floats  # the air along the beam, which pooling reduces
    random_m: Floats  # pointing errors, which are new in each epoch
    steady_m: Floats  # sensors and measured heights, of which STEADY_SHARE stays between epochs
    fixed_m: Floats  # what is the same in every epoch
    heating_m: Floats  # the sun on the thermometers
    noon_heating_m: Floats  # the same, if it were noon

    @property
    def noise_m(self) -> Floats:
        return rss(self.random_m, self.steady_m, _FLOOR_M)

    @property
    def changing_m(self) -> Floats:
        """The part that can differ between two epochs, without the sun."""
        return rss(self.air_m, self.noise_m)
