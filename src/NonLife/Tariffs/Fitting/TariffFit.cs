using NonLife.Data;
using NonLife.JsonForms;

namespace NonLife.Tariffs;

/// <summary>A tariff with its rating tables, and how it stands against its policies. It is immutable and thread-safe.</summary>
[CommandJson]
public sealed class TariffFit : JobResult
{
    internal TariffFit(TariffModel model, RatingTables tables, Statistics.CellExperience total, TariffHoldout? holdout)
    {
        (Model, Tables, Holdout) = (model, tables, holdout);
        (Policies, Exposure, Claims, Actual, Expected) = (
            total.Policies,
            total.Exposure,
            total.Claims,
            total.Actual,
            total.Expected
        );
        Relativities = [.. tables.All.SelectMany(table => table.Levels)];
    }

    /// <summary>The model, which prices and can be saved.</summary>
    public TariffModel Model { get; }

    /// <summary>The pure premium for a unit of exposure where every relativity is 1.</summary>
    public double BaseRate => Tables.Base.Value;

    /// <summary>Its 95% interval.</summary>
    public ValueRange BaseRateInterval => new(Tables.Base.Lower, Tables.Base.Upper);

    /// <summary>The frequency within it. Null under Tweedie.</summary>
    public double? BaseFrequency => Tables.Base.Parts is [var frequency, _] ? frequency : null;

    /// <summary>The severity within it. Null under Tweedie.</summary>
    public double? BaseSeverity => Tables.Base.Parts is [_, var severity] ? severity : null;

    /// <summary>The rating tables, one after another. A premium is the exposure, times the base rate, times a relativity from each.</summary>
    public IReadOnlyList<RatingLevel> Relativities { get; }

    /// <summary>The number of policies that were fitted, without those held out.</summary>
    public int Policies { get; }

    /// <summary>Their exposure.</summary>
    public double Exposure { get; }

    /// <summary>The number of their claims.</summary>
    public double Claims { get; }

    /// <summary>The amount of their claims.</summary>
    public double Actual { get; }

    /// <summary>Their pure premium.</summary>
    public double Expected { get; }

    /// <summary>What rebalancing has multiplied the base rate by, or 1 without it.</summary>
    public double BalanceFactor { get; internal init; }

    /// <summary>The scores on the policies that were held out, if any were.</summary>
    public TariffHoldout? Holdout { get; }

    /// <summary>The doubts about the data and the fit.</summary>
    public IReadOnlyList<ModelWarning> Warnings => Model.Warnings;

    internal RatingTables Tables { get; }

    /// <summary>The hold-out's lift, or without one that of the fitted policies.</summary>
    internal Lazy<IReadOnlyList<ActualAndExpected>> Lift { get; init; } = null!;

    /// <summary>All the policies, and which of them were held out.</summary>
    internal (Table Table, bool[]? HeldOut) Rows { get; init; }

    /// <summary>Writes the base rate and the rating tables as one CSV file, whole or not at all.</summary>
    /// <exception cref="InputException">The file cannot be written.</exception>
    public void SaveTables(string path)
    {
        using var text = new StringWriter();
        WriteTables(text);
        UserFile.WriteText(path, text.ToString());
    }

    /// <summary>A summary in tables.</summary>
    public override string ToString() => TariffSummary.Of(this).ToString();

    internal void WriteTables(TextWriter text) =>
        CsvWriter.Write(
            text,
            ["factor", "level", "kind", "above", "up_to", "relativity", "frequency", "severity"],
            Tables
                .All.SelectMany(
                    table => table.Levels,
                    object?[] (table, row) =>
                        [row.Factor, row.Level, table.Kind, row.Above, row.UpTo, row.Relativity, row.Frequency, row.Severity]
                )
                .Prepend(["(base rate)", null, "base", null, null, BaseRate, BaseFrequency, BaseSeverity])
        );
}
