//! The questions and steps of all probes, as a graph that grows as it is walked.
//!
//! What a probe does next depends only on the answers so far. So the spheres are compared once for
//! each state, and a probe does no more than read voxels and follow links.

use super::not_above::{Slope, longer};
use super::state::{MAX_COMPONENT, MAX_COMPONENT_IF_ROUGH, Plan, ProbeState};
use crate::lattice::vector::{add, scale};
use crate::probe::edges::{Edges, Step};
use crate::probe::{Algorithm, Point, Status};
use rustc_hash::FxHashMap;

/// The graph starts afresh when it has more nodes than this, which changes no result.
const CAPACITY: usize = 1 << 16;

/// The index of a node, or, when negative, a [`Stop`].
pub(super) type Link = i32;

/// Why a probe leaves the inner loop at a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stop {
    /// The node for this slope does not exist yet.
    Unlinked(Slope),
    /// The node's question needs a closer look.
    Look,
    /// [`Status::NonSeparable`] ends a probe before the node's step, any other status after it.
    End(Status),
}

impl Stop {
    pub const fn link(self) -> Link {
        match self {
            Self::Unlinked(slope) => -1 - slope as Link,
            Self::Look => -5,
            Self::End(status) => -6 - status as Link,
        }
    }

    #[inline]
    pub fn of(link: Link) -> Option<Self> {
        match link {
            0.. => None,
            -4..0 => Some(Self::Unlinked(Slope::ALL[(-1 - link) as usize])),
            -5 => Some(Self::Look),
            _ => Some(Self::End(Status::ALL[(-6 - link) as usize])),
        }
    }
}

/// The action of a node that takes no step. The others are indices into [`Step::ALL`].
pub(super) const STAY: u8 = 6;

/// All that the inner loop needs of a state: a step to take, then a ray to shoot.
/// Each vector fills one 32-bit word, so that eight nodes turn into lanes as one.
#[derive(Clone, Copy, bytemuck::Pod, bytemuck::Zeroable)]
#[repr(C, align(32))]
pub(super) struct ProbeNode {
    /// After the step, the edge that changed and the edge that it lost. Zero without a step.
    pub edges: [[i8; 4]; 2],
    pub third_edge: [i8; 3],
    pub action: u8,
    /// Zero, and so level, when there is nothing to ask.
    pub ray: [i8; 4],
    /// For each [`Slope`].
    pub next: [Link; 4],
}

impl ProbeNode {
    fn ray(&self) -> Point {
        [self.ray[0].into(), self.ray[1].into(), self.ray[2].into()]
    }

    /// Whether the inner loop would do nothing here but stop for a closer look.
    pub fn only_looks(&self) -> bool {
        self.action == STAY && self.next[0] == Stop::Look.link()
    }
}

/// What tells one node from another.
#[derive(Clone, Copy)]
struct NodeKey {
    state: ProbeState,
    /// The step that led to this state, which the parallelepiped has yet to take.
    step: Option<Step>,
    strides: u8,
}

pub(super) struct Graph {
    algorithm: Algorithm,
    nodes: Vec<ProbeNode>,
    /// For each node, the normal before its step and after it.
    normals: Vec<[[i16; 3]; 2]>,
    states: Vec<(NodeKey, Plan)>,
    ids: FxHashMap<(u128, Step), Link>,
    /// The links that closer looks have followed.
    after_look: FxHashMap<(Link, Slope), Link>,
}

impl Graph {
    pub fn new(algorithm: Algorithm) -> Self {
        let mut graph = Self {
            algorithm,
            nodes: Vec::with_capacity(CAPACITY),
            normals: Vec::with_capacity(CAPACITY),
            states: Vec::with_capacity(CAPACITY),
            ids: FxHashMap::default(),
            after_look: FxHashMap::default(),
        };
        for max_component in [MAX_COMPONENT, MAX_COMPONENT_IF_ROUGH] {
            for flat in 0..3 {
                let state = ProbeState::new([0, 1, 2].map(|axis| axis < flat), max_component);
                graph.find_or_add(NodeKey { state, step: None, strides: 1 }, None);
            }
        }
        graph
    }

    /// Where a probe starts whose first `flat` axes are flat.
    #[inline]
    pub fn root(flat: u8, is_rough: bool) -> Link {
        Link::from(flat) + 3 * Link::from(is_rough)
    }

    /// Frees the memory of a graph that has grown too large. No probe may be under way.
    pub fn trim(&mut self) {
        if self.nodes.len() > CAPACITY {
            *self = Self::new(self.algorithm);
        }
    }

    #[inline]
    pub fn nodes(&self) -> &[ProbeNode] {
        &self.nodes
    }

    /// The normal of a probe that ends at `node`.
    #[inline]
    pub fn normal(&self, node: Link, status: Status) -> Point {
        self.normals[node as usize][usize::from(status != Status::NonSeparable)].map(i64::from)
    }

    /// The edges of a probe that stops at `node`.
    #[inline]
    pub fn edges(&self, node: Link, stop: Stop) -> Edges {
        let (key, _) = self.states[node as usize];
        let mut edges = key.state.edges();
        // The state is that after the node's step, which such a probe never took.
        if let (Some(step), Stop::End(Status::NonSeparable)) = (key.step, stop) {
            let [a, b, _] = step.edges();
            edges.vectors[a] = add(edges.vectors[a], edges.vectors[b]);
        }
        edges
    }

    /// Where a probe goes from `node` when its ray has that slope.
    pub fn after_ray(&mut self, node: Link, slope: Slope) -> Link {
        let (index, side) = (node as usize, slope as usize);
        if self.nodes[index].next[side] == Stop::Unlinked(slope).link() {
            self.nodes[index].next[side] = self.follow(node, slope);
        }
        self.nodes[index].next[side]
    }

    /// Where a probe goes from `node` once `look` has given the slope of the node's question.
    pub fn after_look(&mut self, node: Link, look: impl FnOnce(Point) -> Slope) -> Link {
        let slope = look(self.nodes[node as usize].ray());
        self.after_look.get(&(node, slope)).copied().unwrap_or_else(|| {
            let next = self.follow(node, slope);
            self.after_look.insert((node, slope), next);
            next
        })
    }

    fn follow(&mut self, node: Link, slope: Slope) -> Link {
        let (NodeKey { mut state, strides, .. }, mut plan) = self.states[node as usize];
        // A level ray is no answer while a longer one can be shot.
        if let (Plan::Ask(asked), Slope::Level) = (plan, slope)
            && let Some(strides) = longer(asked.edge(&state.edges()), strides.into())
        {
            let key = NodeKey { state, step: None, strides: strides as u8 };
            return self.find_or_add(key, Some(plan));
        }
        if let Plan::Ask(asked) | Plan::Look(asked) = plan {
            state.learn(asked, slope, matches!(plan, Plan::Look(_)));
            plan = match (plan, slope) {
                // Only the best candidate is ever asked about, so there is no need to choose again.
                (Plan::Ask(best), Slope::Rising) => Plan::Take(best.step, best.along as u8),
                _ => state.plan(self.algorithm),
            };
        }
        match plan {
            Plan::End(status) => Stop::End(status).link(),
            Plan::Take(step, more) => {
                state.take(step, more);
                self.find_or_add(NodeKey { state, step: Some(step), strides: 1 }, None)
            }
            _ => self.find_or_add(NodeKey { state, step: None, strides: 1 }, Some(plan)),
        }
    }

    /// `plan` is that of the key's state, if it has been worked out already.
    fn find_or_add(&mut self, key: NodeKey, plan: Option<Plan>) -> Link {
        let id = self.nodes.len() as Link;
        // Histories are merged only after a step, when the state has forgotten most of them.
        if let Some(step) = key.step
            && let Some(fingerprint) = key.state.fingerprint()
        {
            let known = *self.ids.entry((fingerprint, step)).or_insert(id);
            if known != id {
                return known;
            }
        }
        let plan = plan.unwrap_or_else(|| key.state.plan(self.algorithm));
        self.states.push((key, plan));
        let [before, after] =
            [Stop::End(Status::NonSeparable), Stop::Look].map(|s| self.edges(id, s));
        self.normals.push([before, after].map(|edges| edges.normal().map(|c| c as i16)));
        let word = |[x, y, z]: Point| [x as i8, y as i8, z as i8, 0];
        let [a, b, c] = key.step.map_or([[0; 3]; 3], |step| step.edges().map(|k| after.vectors[k]));
        let ray = match plan {
            Plan::Ask(asked) | Plan::Look(asked) => scale(asked.edge(&after), key.strides.into()),
            Plan::Take(..) | Plan::End(_) => [0; 3],
        };
        let looks = matches!(plan, Plan::Look(_));
        let next = if looks { [Stop::Look; 4] } else { Slope::ALL.map(Stop::Unlinked) };
        self.nodes.push(ProbeNode {
            edges: [word(a), word(b)],
            third_edge: c.map(|c| c as i8),
            action: key.step.map_or(STAY, |step| step.index() as u8),
            ray: word(ray),
            next: next.map(Stop::link),
        });
        id
    }
}
