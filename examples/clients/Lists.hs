-- runghc Lists.hs, with the package simple-smt
import SimpleSMT

main :: IO ()
main = do
  solver <- newSolver "slsolver" ["-smt2", "-in"] Nothing
  _ <- produceUnsatCores solver
  ackCommand solver (fun "declare-heap" [List [tInt, tInt]])
  [x, y, n] <- mapM (\name -> declare solver name tInt) ["x", "y", "n"]
  assert solver (named "cell" (fun "sep" [fun "pto" [x, n], fun "pto" [y, n]]))
  assert solver (named "value" (eq n (int 3)))
  check solver >>= print
  getExpr solver n >>= print
  inNewScope solver $ do
    assert solver (named "same" (eq x y))
    check solver >>= print
    getUnsatCore solver >>= print
