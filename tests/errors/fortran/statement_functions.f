C     APPENDIX A, 41 TO 49.
      F(X) = X
      G(X,Y) = X
      H(X = X
      P(X) X
      Q(X,,Y) = X
      F(Y) = Y
      R() = 1.
      S(X,X) = X
      T(X) = T(X)
      Z = F(1.,2.)
      U(X) = X
      END
