C     X TO THE POWER Y, FOR A POSITIVE X.  AN ERROR IN Y*LOG(X) IS
C     MAGNIFIED, SO EACH VALUE IS KEPT AS A SHORT HIGH PART, WHOSE
C     PRODUCTS ARE EXACT, AND A LOW PART.
      FUNCTION {NAME}(X, Y)
      IMPLICIT {FLOAT} (A-H,O-Z)
      HIGH(V) = V*{splitter} - (V*{splitter} - V)
      {include split}
      Z = D/(2.0 + D)
      Z1 = HIGH(Z)
      D1 = HIGH(D)
      Z2 = (((D1 - Z1) - Z1) - Z1*D1) + (D - D1)*(1.0 - Z1)
      Z2 = Z2/(2.0 + D)
      W = Z1*Z1 + Z2*(Z1 + Z)
      {polynomial P atanh W}
      T = N
      REST = T*{ln2-low} + ((Z2 + Z2) + (Z1*W + Z2*W)*P)
      T = T*{ln2-high}
      G = T + ((Z1 + Z1) + REST)
      {NAME} = 1.0
      IF (G .EQ. 0.0) RETURN
      G1 = HIGH(G)
      G2 = (((T - G1) + Z1) + Z1) + REST
      W = G*{2^-12}*Y
      {NAME} = 0.0
      IF (W .LT. {log-least}*{2^-12}) RETURN
      IF (W .GT. {log-most}*{2^-12}) {fail PowerOverflow X}
      Y1 = HIGH(Y)
      {NAME} = {EXP2}(Y1*G1, (Y - Y1)*G1 + Y*G2)
      RETURN
      END
