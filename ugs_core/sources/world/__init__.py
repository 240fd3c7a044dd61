"""Any city by name, from OpenStreetMap and a population grid."""
