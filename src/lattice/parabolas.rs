//! The lower envelope of parabolas: one axis of an exact Euclidean distance transform, and of its
//! reverse (Felzenszwalb and Huttenlocher, "Distance Transforms of Sampled Functions", 2012).

/// The least of `height + weight · (x − place)²` over some parabolas. Places are below 2¹⁷ in size,
/// and `height + weight · place²` times the range of the places is below 2⁶².
pub(crate) struct LowerEnvelope {
    weight: i64,
    /// The lower convex hull of the points `(place, height + weight · place²)`.
    hull: Vec<[i64; 2]>,
}

impl LowerEnvelope {
    pub(crate) fn new(weight: i64) -> Self {
        Self { weight, hull: Vec::new() }
    }

    /// Replaces the parabolas by these `[place, height]`, whose places rise.
    #[inline]
    pub(crate) fn reset(&mut self, parabolas: impl Iterator<Item = [i64; 2]>) {
        self.hull.clear();
        for [place, height] in parabolas {
            let lifted = height + self.weight * place * place;
            while let [.., a, b] = self.hull[..]
                && (b[1] - a[1]) * (place - b[0]) >= (lifted - b[1]) * (b[0] - a[0])
            {
                self.hull.pop();
            }
            self.hull.push([place, lifted]);
        }
    }

    /// The place of the lowest parabola at each of rising `places`, and its value; none without any.
    #[inline]
    pub(crate) fn lowest(
        &self,
        places: impl Iterator<Item = i64>,
    ) -> impl Iterator<Item = [i64; 2]> {
        let mut rest = &self.hull[..];
        places.map_while(move |x| {
            let value = |&[place, lifted]: &[i64; 2]| lifted + self.weight * x * (x - 2 * place);
            while rest.len() > 1 && value(&rest[1]) <= value(&rest[0]) {
                rest = &rest[1..];
            }
            rest.first().map(|lowest| [lowest[0], value(lowest)])
        })
    }

    /// The values alone.
    #[inline]
    pub(crate) fn at(&self, places: impl Iterator<Item = i64>) -> impl Iterator<Item = i64> {
        self.lowest(places).map(|[_, value]| value)
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_the_least_of_all_parabolas() {
        let (mut random, mut envelope) =
            (fastrand::Rng::with_seed(1), super::LowerEnvelope::new(3));
        for _ in 0..200 {
            let places: Vec<i64> = (-20..20).filter(|_| random.u8(..8) == 0).collect();
            let parabolas: Vec<_> =
                places.into_iter().map(|place| [place, random.i64(-300..300)]).collect();
            envelope.reset(parabolas.iter().copied());
            let least = |x: i64| {
                parabolas.iter().map(|[place, height]| height + 3 * (x - place).pow(2)).min()
            };
            assert_eq!(
                Vec::from_iter(envelope.at(-30..30)),
                Vec::from_iter((-30..30).filter_map(least))
            );
        }
    }
}
