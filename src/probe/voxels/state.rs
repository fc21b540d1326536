//! What a probe has learnt so far, and what it should do next. Nothing here reads a voxel.
//!
//! Edges stay within [`MAX_RAY`], and so a ray has at most twice that many points: bytes hold both.

use super::MAX_RAY;
use super::not_above::Slope;
use crate::lattice::vector::{dot, scale, sub};
use crate::probe::candidate::Candidate;
use crate::probe::choose::Hexagon;
use crate::probe::edges::{Edges, Step, extent};
use crate::probe::{Algorithm, Status};

/// The largest component of a normal that probes refine. Components only grow, towards those of the
/// plane, and each step adds to one: so no probe takes over three times as many candidates.
pub(super) const MAX_COMPONENT: u8 = 15;

/// The same where the surface is too rough for the first parallelepiped.
pub(super) const MAX_COMPONENT_IF_ROUGH: u8 = 3;

/// A defect along a vector whose square is at least this ends the probe. Along a shorter one it
/// only means that the vector is as good as level.
const DEFECT_ENDS_FROM: i64 = 14;

/// A vector as a sum of multiples of the edges.
type Weights = [i8; 3];

fn weights(candidate: Candidate) -> Weights {
    let ([a, b, c], mut weights) = (candidate.step.edges(), [0; 3]);
    (weights[a], weights[b], weights[c]) = (1, -1, -candidate.along as i8);
    weights
}

/// Whether `high` is `low` plus some edges, or none.
fn is_over(high: Weights, low: Weights) -> bool {
    high[0] >= low[0] && high[1] >= low[1] && high[2] >= low[2]
}

/// What is known of one vector.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum Fact {
    Rises,
    Falls,
    Bent,
    SeemsLevel,
    /// Level even on a closer look.
    Level,
}

/// The next thing for a probe to do.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Plan {
    /// Shoot a ray along the candidate's edge.
    Ask(Candidate),
    /// Take a closer look at the candidate's edge.
    Look(Candidate),
    /// Take this step, and then its other step that many times.
    Take(Step, u8),
    End(Status),
}

/// The state of a probe, apart from its place, in the frame of the positive orthant.
#[derive(Clone, Copy, Debug)]
pub(super) struct ProbeState {
    edges: [[i8; 3]; 3],
    flat: [bool; 3],
    /// The probe ends once a component of its normal is past this.
    max_component: u8,
    /// One for each side of the hexagon, one for each ray, and the point of a ray that is below.
    facts: [Option<(Weights, Fact)>; 10],
    /// The steps still owed to a candidate on a ray.
    owed: Option<(Step, u8)>,
    /// Whether a defect has ended the probe.
    bent: bool,
}

impl ProbeState {
    pub fn new(flat: [bool; 3], max_component: u8) -> Self {
        let edges = [[1, 0, 0], [0, 1, 0], [0, 0, 1]];
        Self { edges, flat, max_component, facts: [None; _], owed: None, bent: false }
    }

    #[inline]
    pub fn edges(&self) -> Edges {
        let wide = |[x, y, z]: [i8; 3]| [x.into(), y.into(), z.into()];
        let [a, b, c] = self.edges;
        Edges { vectors: [wide(a), wide(b), wide(c)], flat: self.flat }
    }

    /// A number that tells all of this state, right after the last step to a candidate. If two
    /// states shared one, results would depend on which of them a thread had met first.
    pub fn fingerprint(&self) -> Option<u128> {
        let edges = self.edges.as_flattened().iter().map(|&c| c as u8);
        let facts = (0..3).map(|side| match self.facts[side] {
            Some((vector, fact)) => 1 + 2 * fact as u8 + u8::from(vector[side] > 0),
            None => 0,
        });
        let bytes = edges.chain(self.flat.map(u8::from)).chain(facts).chain([self.max_component]);
        self.owed.is_none().then(|| bytes.fold(0, |all, byte| all << 8 | u128::from(byte)))
    }

    /// What the answers so far say about a vector. Edges rise, so adding one to a vector that rises
    /// gives another. Nothing is inferred from a level ray, which may have been too short.
    fn recall(&self, vector: Weights) -> Option<Fact> {
        let opposite = scale(vector, -1);
        self.facts.iter().flatten().find_map(|&(known, fact)| match fact {
            Fact::Rises if is_over(vector, known) => Some(Fact::Rises),
            Fact::Rises => is_over(opposite, known).then_some(Fact::Falls),
            _ => (known == vector || known == opposite).then_some(fact),
        })
    }

    /// A new fact about a side or ray replaces the last: questions move towards a ray's start.
    fn note(&mut self, candidate: Candidate, fact: Fact) {
        let (vector, ray) = (weights(candidate), candidate.step.index());
        let slot = match (candidate.along, fact) {
            (0, _) => ray / 2,
            (_, Fact::Rises) => 9,
            _ => 3 + ray,
        };
        self.facts[slot] = Some(match fact {
            Fact::Falls => (scale(vector, -1), Fact::Rises),
            _ => (vector, fact),
        });
    }

    /// Records the answer to [`Plan::Ask`], or to [`Plan::Look`] if `closely`.
    pub fn learn(&mut self, candidate: Candidate, slope: Slope, closely: bool) {
        let edge = candidate.edge(&self.edges());
        let fact = match slope {
            Slope::Bent if dot(edge, edge) >= DEFECT_ENDS_FROM => {
                self.bent = true;
                return;
            }
            Slope::Bent => Fact::Bent,
            Slope::Rising => Fact::Rises,
            Slope::Falling => Fact::Falls,
            Slope::Level if closely => Fact::Level,
            Slope::Level => Fact::SeemsLevel,
        };
        self.note(candidate, fact);
    }

    /// Carries out [`Plan::Take`], as far as its first step.
    pub fn take(&mut self, step: Step, more: u8) {
        let [a, b, _] = step.edges();
        self.edges[a] = sub(self.edges[a], self.edges[b]);
        // The old edge `a` is the new one plus `b`; this keeps each fact about the same vector.
        for (weights, _) in self.facts.iter_mut().flatten() {
            weights[b] += weights[a];
        }
        self.owed = match self.owed {
            Some((step, count)) => (count > 1).then(|| (step, count - 1)),
            None => (more > 0).then_some((step.other(), more)),
        };
        if self.owed.is_none() {
            // Keeping only what is known of the new hexagon lets different histories meet.
            let old = *self;
            self.facts = [None; _];
            for side in sides() {
                if let Some(fact) = old.recall(weights(side)) {
                    self.note(side, fact);
                }
            }
        }
    }

    pub fn plan(&self, algorithm: Algorithm) -> Plan {
        if let Some((step, _)) = self.owed {
            return Plan::Take(step, 0);
        }
        if self.bent {
            return Plan::End(Status::PlanarityDefect);
        }
        let edges = self.edges();
        let in_range = |candidate: Candidate| extent(candidate.edge(&edges)) <= MAX_RAY;
        // If the best candidate that may be below is below, the others do not matter.
        let is_open = |point| matches!(self.recall(weights(point)), None | Some(Fact::Rises));
        let may_be_below = |last: Candidate| {
            in_range(last) && (0..=last.along).all(|along| is_open(Candidate { along, ..last }))
        };
        match Hexagon::probe(&edges, may_be_below).choose(&edges, algorithm, may_be_below) {
            Some(_) if extent(edges.normal()) > self.max_component.into() => {
                Plan::End(Status::Limit)
            }
            Some(best) if self.recall(weights(best)).is_none() => Plan::Ask(best),
            Some(best) => Plan::Take(best.step, best.along as u8),
            None => {
                let sides = || sides().filter(|side| edges.allows(side.step));
                let find = |fact| sides().find(|&side| self.recall(weights(side)) == Some(fact));
                match (find(Fact::Bent), find(Fact::SeemsLevel)) {
                    (Some(_), _) => Plan::End(Status::PlanarityDefect),
                    (_, Some(side)) => Plan::Look(side),
                    _ if sides().all(in_range) => Plan::End(edges.complete()),
                    _ => Plan::End(Status::Limit),
                }
            }
        }
    }
}

/// One of each two opposite points of the hexagon.
fn sides() -> impl Iterator<Item = Candidate> {
    Step::ALL.into_iter().step_by(2).map(|step| Candidate { along: 0, step })
}
