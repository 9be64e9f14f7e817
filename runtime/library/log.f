C     THE NATURAL LOGARITHM.  LOG(1 + D) IS 2*ATANH(Z).
      FUNCTION {NAME}(X)
      IMPLICIT {FLOAT} (A-H,O-Z)
      {include split}
      Z = D/(2.0 + D)
      W = Z*Z
      {polynomial P atanh W}
      T = N
      {NAME} = T*{ln2-high} + (T*{ln2-low} + (D - Z*(D - W*P)))
      RETURN
      END
