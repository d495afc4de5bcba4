"""Models: lag matrices and an innovation covariance."""
