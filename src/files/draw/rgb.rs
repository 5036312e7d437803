//! Colours: of the page, of categories, and along a gradient.

use std::array::from_fn;
use std::fmt;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) struct Rgb(pub(super) [u8; 3]);

impl Rgb {
    pub(super) const PAPER: Self = Self([255, 255, 255]);
    pub(super) const INK: Self = Self([31, 35, 40]);
    pub(super) const FAINT_INK: Self = Self([89, 99, 110]);
    pub(super) const RULE: Self = Self([160, 168, 178]);
    pub(super) const GRID: Self = Self([232, 235, 239]);
    /// For nodes that have no group, or no finite value.
    pub(super) const NEUTRAL: Self = Self([190, 196, 204]);

    /// A colour that differs clearly from those of the numbers near it.
    pub(super) fn category(number: usize) -> Self {
        const GOLDEN: f64 = 0.618_033_988_749_895;
        // The palette's last colour is a grey, too like the neutral one.
        if let Some(&colour) = colorous::TABLEAU10[..9].get(number) {
            return colour.into();
        }
        let hue = Self::from(colorous::SINEBOW.eval_continuous((number as f64 * GOLDEN).fract()));
        hue.towards([Self::INK, Self::NEUTRAL, Self::FAINT_INK][number % 3], 0.35)
    }

    /// This colour with a `share` of `other` mixed in.
    #[inline]
    pub(super) fn towards(self, other: Self, share: f32) -> Self {
        let mix = |from: f32, to: f32| (from + share * (to - from) + 0.5) as u8;
        Self(from_fn(|channel| mix(self.0[channel].into(), other.0[channel].into())))
    }

    /// This colour under `light`: darker below 1, paler above.
    #[inline]
    pub(super) fn lit(self, light: f32) -> Self {
        self.towards(Self([if light < 1.0 { 0 } else { 255 }; 3]), (light - 1.0).abs())
    }
}

impl From<colorous::Color> for Rgb {
    fn from(colour: colorous::Color) -> Self {
        Self(colour.into_array())
    }
}

impl fmt::Display for Rgb {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [red, green, blue] = self.0;
        write!(f, "#{red:02x}{green:02x}{blue:02x}")
    }
}
