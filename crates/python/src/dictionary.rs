//! A [`Fitted`] as a Python dictionary. A pickled `Fit` holds that dictionary, so its keys must stay.

use maxncsp::{
    Interval,
    report::internal::{Fitted, Quantity},
};
use pyo3::{IntoPyObjectExt, prelude::*, types::PyDict};

/// What crosses to Python and back as built-in values.
pub trait Plain: Sized {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>>;
    fn read(value: &Bound<'_, PyAny>) -> PyResult<Self>;
}

macro_rules! as_dictionary {
    ($type:ty: $($field:ident),*) => {
        impl Plain for $type {
            fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
                let items = PyDict::new(py);
                $(items.set_item(stringify!($field), self.$field.write(py)?)?;)*
                Ok(items.into_any())
            }

            fn read(items: &Bound<'_, PyAny>) -> PyResult<Self> {
                Ok(Self { $($field: Plain::read(&items.get_item(stringify!($field))?)?),* })
            }
        }
    };
}

as_dictionary!(Fitted: shape, is_plain, within, rule, searched, at_bound, whole_axes, digits, quantities);
as_dictionary!(Quantity: name, sizes, listed, best, refit, ranges, regions);

macro_rules! as_themselves {
    ($($type:ty),*) => {$(
        impl Plain for $type {
            fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
                self.into_bound_py_any(py)
            }

            fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
                value.extract()
            }
        }
    )*};
}

as_themselves!(String, bool, usize, i32, f64);

/// A pair of ends, which are NaN if it is empty.
impl Plain for Interval {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        if self.is_empty() { (f64::NAN, f64::NAN) } else { (self.lo(), self.hi()) }.into_bound_py_any(py)
    }

    fn read(ends: &Bound<'_, PyAny>) -> PyResult<Self> {
        let (low, high): (f64, f64) = ends.extract()?;
        Ok(if low <= high { Self::new(low, high) } else { Self::EMPTY })
    }
}

impl<T: Plain> Plain for Vec<T> {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.iter().map(|item| item.write(py)).collect::<PyResult<Vec<_>>>()?.into_bound_py_any(py)
    }

    fn read(items: &Bound<'_, PyAny>) -> PyResult<Self> {
        items.try_iter()?.map(|item| T::read(&item?)).collect()
    }
}

impl<T: Plain> Plain for Option<T> {
    fn write<'py>(&self, py: Python<'py>) -> PyResult<Bound<'py, PyAny>> {
        self.as_ref().map(|value| value.write(py)).transpose()?.into_bound_py_any(py)
    }

    fn read(value: &Bound<'_, PyAny>) -> PyResult<Self> {
        (!value.is_none()).then(|| T::read(value)).transpose()
    }
}
