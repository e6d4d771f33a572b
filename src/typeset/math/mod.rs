pub mod noad;
