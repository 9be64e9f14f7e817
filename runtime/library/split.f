C     FIND N AND D, FROM -.3 TO .42, SO THAT X = (1 + D)*2**N EXACTLY.
C     ONLY POWERS OF 16 SCALE WITHOUT LOSS ON THE 370.
      F = X
      N = 0
  910 IF (F .LT. 4.0) GO TO 930
      IF (F .LT. {2^34}) GO TO 920
      F = F*{2^-32}
      N = N + 32
      GO TO 910
  920 F = F*0.0625
      N = N + 4
      GO TO 910
  930 IF (F .GE. 0.25) GO TO 950
      IF (F .GE. {2^-34}) GO TO 940
      IF (F .LE. 0.0) {fail NotPositive X}
      F = F*{2^32}
      N = N - 32
      GO TO 930
  940 F = F*16.0
      N = N - 4
      GO TO 930
C     H IS HALF THE POWER OF 2 THAT IS NEAREST TO F.  THE 6600 HAS NO
C     GUARD DIGIT, AND IS EXACT ONLY IF THE HALVES GO ONE BY ONE.
  950 H = 0.5
      S = 1.0
  960 IF (F .LT. 2.828125*H) GO TO 970
      H = H + H
      S = 0.5*S
      N = N + 1
      GO TO 960
  970 IF (F .GE. 1.4140625*H) GO TO 980
      H = 0.5*H
      S = S + S
      N = N - 1
      GO TO 970
  980 D = ((F - H) - H)*S
