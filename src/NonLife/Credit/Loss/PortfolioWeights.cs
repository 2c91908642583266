using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Credit;

/// <summary>Reads a portfolio's weights on the factors: from columns, from records, or by its clusters.</summary>
internal sealed class PortfolioWeights(Table table, FactorModel model, CreditLossOptions options)
{
    private const string IdiosyncraticColumn = "idiosyncratic";

    private readonly PortfolioColumns columns = options.Columns;

    /// <summary>Each row's place among the calibration's clusters.</summary>
    public int[] Clusters(IReadOnlyList<Obligor>? records)
    {
        if (records?.FirstOrDefault(record => record.Weights.Count > 0) is { } weighted)
        {
            throw new InputException(
                $"The obligor {Wording.Quote(weighted.Name)} has weights, but calibrated factors take them from its cluster."
            );
        }

        string[] names = [.. model.Clusters.Select(cluster => cluster.Name)];
        var codes = Categories.Read(table, columns.Cluster).Recode(names).Codes;
        if (Array.IndexOf(codes, -1) is >= 0 and var first)
        {
            var nearest = Wording.Nearest(table.Text(columns.Cluster, first), names);
            table.RefuseWhere(
                row => codes[row] < 0,
                columns.Cluster,
                new RowFault("is no cluster of the calibration", $". The nearest are {nearest}.")
            );
        }

        return codes;
    }

    public double[][] OfRecords(IReadOnlyList<Obligor> records)
    {
        var weights = model.Factors.ToDictionary(
            factor => factor.Name,
            _ => new double[records.Count],
            StringComparer.OrdinalIgnoreCase
        );
        string? Unknown(int row) => records[row].Weights.Keys.FirstOrDefault(name => !weights.ContainsKey(name));
        table.RefuseWhere(
            row => Unknown(row) is not null,
            nameof(Obligor.Name),
            row => new($"has a weight on the unknown factor {Wording.Quote(Unknown(row)!)}")
        );
        foreach (var (row, record) in records.Index())
        {
            foreach (var (name, weight) in record.Weights)
            {
                weights[name][row] += weight;
            }
        }

        return [.. model.Factors.Select(factor => weights[factor.Name])];
    }

    public double[][] OfColumns()
    {
        string[] names = [.. model.Factors.Select(factor => factor.Name)];
        string?[] known =
        [
            columns.Obligor ?? "obligor",
            columns.Exposure,
            columns.Lgd,
            columns.LgdSd,
            PortfolioColumns.UsualLgdSd,
            columns.Pd ?? "pd",
            IdiosyncraticColumn,
            .. names,
            .. columns.Ignore,
            .. options.GroupBy,
        ];

        // Passing such a column over would quietly turn its share idiosyncratic, and understate the risk.
        bool IsKnown(string column) => known.OfType<string>().Any(name => ColumnName.Matches(column, name));
        if (table.ColumnNames.FirstOrDefault(column => !IsKnown(column) && HoldsWeights(column)) is { } unknown)
        {
            throw table.Source.Error(
                $"the column {Wording.Quote(unknown)} holds weights of an unknown factor: the factors' file has no row for it. Add one, or if these are no weights, ignore the column.",
                unknown,
                nameof(columns.Ignore)
            );
        }

        return names.FirstOrDefault(name => !table.Has(name)) is { } absent
            ? throw table.Source.Error(
                $"there is no column of weights for the factor {Wording.Quote(absent)}. The nearest names are {Wording.Nearest(absent, table.ColumnNames)}.",
                absent
            )
            : Array.ConvertAll(names, Weights);
    }

    private double[] Weights(string name)
    {
        table.RequireZerosWritten(name, meaning: "no weight");
        return table.Numbers(name);
    }

    private bool HoldsWeights(string name)
    {
        var column = table.Find(name);
        var values = Enumerable
            .Range(0, table.RowCount)
            .Where(row => !table.IsMissing(column, row))
            .Select(row => Numerals.Read(table.Cell(column, row)))
            .Select(readings => double.MinNumber(readings.First, readings.Second));

        // A few odd cells, such as a dash or a weight in per cent, must not hide the column.
        return values.Any(value => value is > 0 and <= 1)
            && 10L * values.Count(value => value is < 0 or > 1) < values.Count(value => value is > 0 and <= 1);
    }

    /// <summary>The share follows from the weights, so a column that states it can only confirm them, to its rounding.</summary>
    public void CheckIdiosyncratic(CreditCore.Portfolio portfolio)
    {
        var isStated =
            table.Has(IdiosyncraticColumn)
            && !model
                .Factors.Select(factor => factor.Name)
                .Concat(columns.Ignore)
                .Contains(IdiosyncraticColumn, StringComparer.OrdinalIgnoreCase);
        if (isStated)
        {
            var (stated, left) = (table.Numbers(IdiosyncraticColumn), portfolio.Book.Shares[0]);
            table.RefuseWhere(
                row => Math.Abs(stated[row] - left[row]) > 0.025,
                IdiosyncraticColumn,
                row => new("is not what the row's weights leave of 1", $", which is {Show.Figure(left[row])}.")
            );
        }
    }
}
