"""NeuralFoil (Sharpe), a neural network trained on XFOIL, evaluated for whole batches."""
