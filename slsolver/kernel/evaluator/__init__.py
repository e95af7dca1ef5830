"""The parts of the evaluator. Its interface is `slsolver.kernel.evaluate`."""
