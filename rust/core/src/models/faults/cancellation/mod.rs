pub mod enumerated;
pub mod low_order;
