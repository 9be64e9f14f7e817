C     APPENDIX A, 14 TO 40.
      DIMENSION A(2)
      LOGICAL L
      X = A(1,2)
      X = F(1,,2)
      X = A(1
      X = (1.+2.))
      B(1) = 2.
      X = 1. + * 2.
      X = 2. Y
      X + 1. = 2.
      X = 2.(Y)
      X = (Y = 1.)
      L = 1 .LT. 2 .LT. 3
      L = L .AND. 1.
      L = X .GT.
      L = .NOT. .AND. L
      L = .OR. L
      L = ((L .OR. L)
      X = SQRT(1.,2.)
      X = SQRT(2)
      I = L .AND. 7B
      X = L .OR. L
      X = L + 1.
      L = L .EQ. L
      X = F(1,)
      X = F(,1)
      X = ()
      X = Y .XX. Z
      END
