//! The services and the guest library of oldiron.
