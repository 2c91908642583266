// The application that .ci/packages builds against the packages.
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reports;

var result = Ibnr.Estimate(Table.Read("claims.csv"), new IbnrOptions { Valuation = new DateOnly(2025, 12, 31) });
Report.Of(result).Save("app.html");
Console.WriteLine(result);
return Table.Read("claims.xlsx").RowCount == 3 && Table.Read("claims.parquet").GetTexts("town")[0] == "Zürich" ? 0 : 1;
