# Large listed banks on their home exchanges, downloaded from Yahoo. Over so long a span many
# may fail the stationarity screen, so all are kept and the failures are flagged.
start: 2012-01-01
screening: report
tickers: [
  JPM, BAC, C, WFC, GS, MS, RY.TO, TD.TO, BNS.TO,
  HSBA.L, BARC.L, STAN.L, BNP.PA, ACA.PA, GLE.PA, DBK.DE, SAN.MC, BBVA.MC, UCG.MI, ISP.MI, INGA.AS,
  8306.T, 8316.T, 8411.T, 0939.HK, 1398.HK, D05.SI,
  CBA.AX, NAB.AX, WBC.AX,
]
nodes: {
  JPM: Americas, BAC: Americas, C: Americas, WFC: Americas, GS: Americas, MS: Americas,
  RY.TO: Americas, TD.TO: Americas, BNS.TO: Americas,
  HSBA.L: Europe, BARC.L: Europe, STAN.L: Europe, BNP.PA: Europe, ACA.PA: Europe, GLE.PA: Europe,
  DBK.DE: Europe, SAN.MC: Europe, BBVA.MC: Europe, UCG.MI: Europe, ISP.MI: Europe, INGA.AS: Europe,
  8306.T: Asia, 8316.T: Asia, 8411.T: Asia, 0939.HK: Asia, 1398.HK: Asia, D05.SI: Asia,
  CBA.AX: Australia, NAB.AX: Australia, WBC.AX: Australia,
}
