//! Places on the Earth, and the time that light in fibre takes between them.

const EARTH_RADIUS_KM: f64 = 6371.0;
pub const FIBRE_KM_PER_MS: f64 = 200.0;

/// In degrees.
#[derive(Clone, Copy, PartialEq)]
pub struct Position {
    pub latitude: f64,
    pub longitude: f64,
}

impl Position {
    pub fn is_on_earth(self) -> bool {
        self.latitude.abs() <= 90.0 && self.longitude.abs() <= 360.0
    }

    /// Whether they can be places on the Earth. NetworkX draws within 1 of the origin.
    pub fn are_degrees(mut all: impl Iterator<Item = Self> + Clone) -> bool {
        all.clone().all(Self::is_on_earth)
            && all.any(|it| it.latitude.abs().max(it.longitude.abs()) > 1.0)
    }

    /// Along the great circle.
    pub fn kilometres_to(self, other: Self) -> f64 {
        let [north_a, east_a, north_b, east_b] =
            [self.latitude, self.longitude, other.latitude, other.longitude].map(f64::to_radians);
        let haversine = |angle: f64| (angle / 2.0).sin().powi(2);
        let share = haversine(north_b - north_a)
            + north_a.cos() * north_b.cos() * haversine(east_b - east_a);
        2.0 * EARTH_RADIUS_KM * share.sqrt().min(1.0).asin()
    }

    pub fn fibre_micros_to(self, other: Self) -> f64 {
        self.kilometres_to(other) / FIBRE_KM_PER_MS * 1e3
    }

    /// From the Earth's centre. Unlike longitudes, these can be averaged across the date line.
    pub fn to_vector(self) -> [f64; 3] {
        let (north, east) = (self.latitude.to_radians(), self.longitude.to_radians());
        [north.cos() * east.cos(), north.cos() * east.sin(), north.sin()]
    }

    pub fn of_vector([x, y, z]: [f64; 3]) -> Self {
        Self { latitude: z.atan2(x.hypot(y)).to_degrees(), longitude: y.atan2(x).to_degrees() }
    }
}
