using NonLife.Data;
using NonLife.Scoring;

namespace NonLife.Bundles;

/// <summary>One risk's columns in single rows. A row comes with its number of periods from the origin of any trend.</summary>
internal sealed class RiskFields<T>
{
    private readonly RowColumns<T> columns;
    private readonly RowField<T>[] offsets;

    /// <summary>Those of the offsets that are not every risk's, so that a blank in one tells that this cover is not held.</summary>
    private readonly RowField<T>[] ownOffsets;
    private readonly double[][] coefficients;

    // Nothing of a risk is read from a row without its cover, so a dictionary need not have its covariates' keys.
    private readonly Lazy<RowDesign<(T Row, int Trend)>[]> designs;

    /// <param name="model">The bundle.</param>
    /// <param name="risk">The risk's place in it.</param>
    /// <param name="columns">The rows' columns.</param>
    /// <param name="isRenewal">Whether the rows are to be priced. They need no value, and are warned of outside the fitted ranges.</param>
    public RiskFields(BundleModel model, int risk, RowColumns<T> columns, bool isRenewal)
    {
        (this.columns, Fitted) = (columns, model.Risks[risk]);
        Value = isRenewal ? columns.Optional(Fitted.Name) : columns[Fitted.Name];
        offsets = [.. Fitted.Columns.Offsets.Select(name => columns[name])];
        ownOffsets = [.. Fitted.Columns.OwnOffsets(columns.Header, model.Columns).Select(name => columns[name])];
        coefficients = [.. model.Core.Risks[risk].Margin.Coefficients.Select(part => part.ToArray())];
        Dated = columns.WithNumber(model.Stored.TrendOrigin is null ? null : PeriodTrend.Column);
        designs = new(() =>
            [
                .. Fitted.Parts.Select(part => new RowDesign<(T, int)>(
                    StoredBundle.DesignOf(part),
                    Dated,
                    isRenewal ? PeriodTrend.Reach(part) : null
                )),
            ]
        );
        _ = columns.AreOfRecords ? designs.Value : null;
    }

    public FittedRisk Fitted { get; }

    /// <summary>The column of the risk's own values, which a renewal may lack.</summary>
    public RowField<T>? Value { get; }

    /// <summary>The rows' columns, with that of any trend.</summary>
    public RowColumns<(T Row, int Trend)> Dated { get; }

    /// <summary>Whether the row has the risk's column, with a blank in it.</summary>
    public bool IsBlank(T row) => Value is not null && columns.IsBlank(row, Value);

    /// <summary>Whether the row's exposure or a priori rate is 0.</summary>
    public bool IsUnexposed(T row)
    {
        var isUnexposed = false;
        foreach (var offset in offsets)
        {
            isUnexposed |= columns.OptionalNumber(row, offset) == 0;
        }

        return isUnexposed;
    }

    /// <summary>Whether the offsets that are the risk's own are filled in. Null if it has none.</summary>
    public bool? HasOwnOffsets(T row) =>
        ownOffsets is [] ? null : !columns.IsBlank(row, ownOffsets[0]) && !columns.IsBlank(row, ownOffsets[^1]);

    /// <summary>A past row's value, or null if it does not hold the cover.</summary>
    /// <exception cref="InputException">The value is not one of the margin's, or stands in a row without exposure.</exception>
    public double? HeldValue(T row, Statistics.Support support)
    {
        var value = columns.OptionalNumber(row, Value!);
        if (IsUnexposed(row))
        {
            return value is null or 0 ? null : throw columns.Refuse(row, Value!, Fitted.Columns.ValueWithoutExposure);
        }

        if (value is { } held && !Statistics.MarginModule.isValue(support, held))
        {
            Refuse(row, support, held);
        }

        return value;
    }

    /// <summary>The row's exposure times its a priori rate.</summary>
    public double Exposure(T row)
    {
        var product = 1.0;
        foreach (var offset in offsets)
        {
            product *= columns.Number(row, offset) is > 0 and var factor
                ? factor
                : throw columns.Refuse(row, offset, new("is not positive"));
        }

        return product;
    }

    /// <summary>The row's value of each of the margin's linear predictors, without the exposure.</summary>
    public double[] Linear(T row, int trend, ref Doubts doubts)
    {
        var linear = new double[coefficients.Length];
        for (var part = 0; part < linear.Length; part++)
        {
            linear[part] = designs.Value[part].Predict((row, trend), coefficients[part], ref doubts);
        }

        return linear;
    }

    private void Refuse(T row, Statistics.Support support, double value) =>
        Interop.OnTable(
            columns.TableOf(row, Value!),
            column => column,
            () =>
            {
                Statistics.MarginModule.checkValues(Fitted.Name, support, [value]);
                return value;
            }
        );
}
