//! Many customers in one application, each with its own identity provider.
