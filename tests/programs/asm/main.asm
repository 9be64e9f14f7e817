* oldiron: --target s370 --model native parts/show.f
* A main program in assembly language, with decimal and string work.
MAIN     START 0
         STM   14,12,12(13)
         BALR  12,0
         USING *,12
         ST    13,SAVE+4
         LA    13,SAVE
         LA    3,ITEMS
         USING ITEM,3
         LA    4,3
NEXT     PACK  WORK,PRICE
         AP    SUM,WORK
         LA    3,ITEMLEN(,3)
         BCT   4,NEXT
         CVB   2,SUM
         ST    2,TOTAL
         ED    TEXT,SUM+4
         LA    1,=A(TOTAL,TEXT+X'80000000')
         L     15,=V(SHOW)
         BALR  14,15
         L     13,SAVE+4
         LM    14,12,12(13)
         BR    14
         LTORG
SAVE     DS    18F
WORK     DS    D
SUM      DC    PL8'0'
TOTAL    DS    F
TEXT     DC    X'4020206B2021204B2020'
         DC    C'  '
ITEMS    DC    C'NUT 00150',C'BOLT09925',C'GEAR99999'
ITEM     DSECT
NAME     DS    CL4
PRICE    DS    ZL5
ITEMLEN  EQU   *-ITEM
         END   MAIN
