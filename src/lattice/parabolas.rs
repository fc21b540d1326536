//! The lower envelope of parabolas: one axis of an exact Euclidean distance transform, and of its
//! reverse (Felzenszwalb and Huttenlocher, "Distance Transforms of Sampled Functions", 2012).

/// The least of `height + (x − place)²` over some parabolas. Places are below 2²⁰ and heights below
/// 2⁴⁰ in size, so no product passes 2⁶³.
#[derive(Default)]
pub(crate) struct LowerEnvelope {
    /// The lower convex hull of the points `(place, height + place²)`.
    hull: Vec<[i64; 2]>,
}

impl LowerEnvelope {
    /// Replaces the parabolas by these `[place, height]`, whose places rise.
    pub(crate) fn reset(&mut self, parabolas: impl Iterator<Item = [i64; 2]>) {
        self.hull.clear();
        for [place, height] in parabolas {
            let lifted = height + place * place;
            while let [.., a, b] = self.hull[..]
                && (b[1] - a[1]) * (place - b[0]) >= (lifted - b[1]) * (b[0] - a[0])
            {
                self.hull.pop();
            }
            self.hull.push([place, lifted]);
        }
    }

    /// Its values at rising `places`; none without a parabola.
    pub(crate) fn at(&self, places: impl Iterator<Item = i64>) -> impl Iterator<Item = i64> {
        let mut rest = &self.hull[..];
        places.map_while(move |x| {
            let value = |&[place, lifted]: &[i64; 2]| lifted + x * (x - 2 * place);
            while rest.len() > 1 && value(&rest[1]) <= value(&rest[0]) {
                rest = &rest[1..];
            }
            rest.first().map(value)
        })
    }
}

#[cfg(test)]
mod tests {
    #[test]
    fn it_is_the_least_of_all_parabolas() {
        let (mut random, mut envelope) =
            (fastrand::Rng::with_seed(1), super::LowerEnvelope::default());
        for _ in 0..200 {
            let places: Vec<i64> = (-20..20).filter(|_| random.u8(..8) == 0).collect();
            let parabolas: Vec<_> =
                places.into_iter().map(|place| [place, random.i64(-300..300)]).collect();
            envelope.reset(parabolas.iter().copied());
            let least =
                |x: i64| parabolas.iter().map(|[place, height]| height + (x - place).pow(2)).min();
            assert_eq!(
                Vec::from_iter(envelope.at(-30..30)),
                Vec::from_iter((-30..30).filter_map(least))
            );
        }
    }
}
