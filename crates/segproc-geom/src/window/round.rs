//! The disc, and the cylinder over it.

use std::f64::consts::{PI, TAU};

use super::shape::{Shape, product_distance};
use super::{Erosion, Outline, Stick};
use crate::bounds::narrow_to_slab;
use crate::error::check_point;
use crate::{Axis, Bounds, GeomError, Point, Segment, Vector};

#[derive(Debug)]
pub(super) struct Disc {
    centre: Point<2>,
    radius: f64,
}

impl Disc {
    pub(super) fn new(centre: Point<2>, radius: f64) -> Result<Self, GeomError> {
        check_point([GeomError::positive("the radius", radius)?].into())?;
        Ok(Self { centre: check_point(centre)?, radius })
    }

    fn signed_distance(&self, point: Point<2>) -> f64 {
        (point - self.centre).norm() - self.radius
    }

    /// `start` and `end` may coincide, as they do for a segment along a cylinder's axis.
    fn span(&self, start: Point<2>, end: Point<2>, slack: f64) -> Option<[f64; 2]> {
        if self.signed_distance(start).max(self.signed_distance(end)) <= slack {
            return Some([0.0, 1.0]);
        }
        // Working from the point nearest the centre avoids the quadratic formula's cancellation.
        let offset = start - self.centre;
        let along = end - start;
        let nearest = -offset.dot(&along) / along.norm_squared();
        let miss = (offset + along * nearest).norm();
        (miss < self.radius)
            .then(|| ((self.radius - miss) * (self.radius + miss)).sqrt() / along.norm())
            .map(|half| [(nearest - half).max(0.0), (nearest + half).min(1.0)])
            .filter(|[from, to]| from <= to)
    }

    /// The lens shared by the disc and its copy moved by `shift`.
    fn lens(&self, shift: f64) -> Erosion {
        let diameter = 2.0 * self.radius;
        if shift >= diameter {
            return Erosion::default();
        }
        let width = ((diameter - shift) * (diameter + shift)).sqrt();
        let size = diameter * self.radius * libm::acos(shift / diameter) - shift * width / 2.0;
        Erosion { size: size.max(0.0), projection: width }
    }
}

impl Shape<2> for Disc {
    fn size(&self) -> f64 {
        PI * self.radius * self.radius
    }

    fn boundary(&self) -> f64 {
        TAU * self.radius
    }

    fn bounds(&self) -> Bounds<2> {
        Bounds::between(self.centre, self.centre).padded(self.radius)
    }

    fn outline(&self) -> Outline<'_> {
        Outline::Disc
    }

    fn contains(&self, point: Point<2>) -> bool {
        self.signed_distance(point) <= 0.0
    }

    fn boundary_distance(&self, point: Point<2>, _limit: f64) -> f64 {
        self.signed_distance(point).abs()
    }

    fn clip(&self, segment: &Segment<2>, slack: f64, spans: &mut Vec<[f64; 2]>) {
        spans.extend(self.span(segment.start(), segment.end(), slack));
    }

    fn projection(&self, _axis: Axis<2>) -> f64 {
        2.0 * self.radius
    }

    fn erosion(&self, stick: Stick<2>) -> Erosion {
        self.lens(stick.length)
    }

    fn mean_erosion(&self, length: f64) -> Erosion {
        self.lens(length)
    }
}

#[derive(Debug)]
pub(super) struct Cylinder {
    pub(super) base: Disc,
    pub(super) bottom: f64,
    pub(super) top: f64,
}

impl Cylinder {
    fn height(&self) -> f64 {
        self.top - self.bottom
    }

    fn signed_distances(&self, point: Point<3>) -> Vector<2> {
        let beyond_caps = (self.bottom - point.z).max(point.z - self.top);
        [self.base.signed_distance(point.xy()), beyond_caps].into()
    }
}

impl Shape<3> for Cylinder {
    fn size(&self) -> f64 {
        self.base.size() * self.height()
    }

    fn boundary(&self) -> f64 {
        2.0 * self.base.size() + self.base.boundary() * self.height()
    }

    fn bounds(&self) -> Bounds<3> {
        let base = self.base.bounds();
        Bounds::between(
            base.min().coords.push(self.bottom).into(),
            base.max().coords.push(self.top).into(),
        )
    }

    fn outline(&self) -> Outline<'_> {
        Outline::Cylinder
    }

    fn contains(&self, point: Point<3>) -> bool {
        self.signed_distances(point).max() <= 0.0
    }

    fn boundary_distance(&self, point: Point<3>, _limit: f64) -> f64 {
        product_distance(self.signed_distances(point))
    }

    fn clip(&self, segment: &Segment<3>, slack: f64, spans: &mut Vec<[f64; 2]>) {
        let start = segment.start();
        let end = segment.end();
        let over_base = self.base.span(start.xy(), end.xy(), slack);
        spans.extend(over_base.and_then(|span| {
            narrow_to_slab(span, [start.z, end.z], [self.bottom, self.top], slack)
        }));
    }

    fn projection(&self, axis: Axis<3>) -> f64 {
        self.erosion(Stick { length: 0.0, axis }).projection
    }

    fn erosion(&self, stick: Stick<3>) -> Erosion {
        let unit = stick.axis.vector();
        let across = unit.xy().norm();
        let up = unit.z.abs();
        let lens = self.base.lens(stick.length * across);
        let room = self.height() - stick.length * up;
        if room <= 0.0 {
            return Erosion::default();
        }
        Erosion {
            size: lens.size * room,
            projection: lens.projection * across * room + lens.size * up,
        }
    }
}
