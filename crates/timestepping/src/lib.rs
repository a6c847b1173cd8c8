//! Butcher tableaux, implicit band solves and step-size control.
