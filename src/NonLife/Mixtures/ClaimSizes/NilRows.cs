using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Fits the probability that a claim is nil.</summary>
/// <param name="Claims">The nil rows and the fitted ones.</param>
/// <param name="Amount">The column of stated amounts.</param>
/// <param name="Weight">The column of weights, if there is one.</param>
internal sealed record NilRows(Table Claims, string Amount, string? Weight)
{
    /// <summary>The weight of the losses that are stated, and lie at or under their deductible.</summary>
    private double UnderDeductible { get; init; }

    /// <summary>The weight of the payments of 0 under a deductible. Each may be a nil claim, or a loss that did not pass it.</summary>
    private double Unpaid { get; init; }

    /// <summary>The nil rows of a table of claims, beside those that are fitted since they pass their deductible. Null if none is nil.</summary>
    public static NilRows? Of(
        Table table,
        string amount,
        SeverityOptions options,
        MixtureCore.Interval[] covers,
        Func<int, bool> isFitted
    )
    {
        var stated = table.Numbers(amount);
        if (!stated.Contains(0))
        {
            return null;
        }

        var weights = options.Weight is null ? null : table.Numbers(options.Weight);
        double WeightWhere(Func<int, bool> test) => table.RowsWhere(test).Sum(row => weights?[row] ?? 1);
        return new(table.Where(row => stated[row] == 0 || isFitted(row)), amount, options.Weight)
        {
            UnderDeductible = WeightWhere(row => stated[row] > 0 && !isFitted(row)),
            Unpaid = options.Payment is null ? 0 : WeightWhere(row => stated[row] == 0 && covers[row].Lower > 0),
        };
    }

    /// <summary>The model with its nil claims, and what is said of them.</summary>
    public (MixtureCore.ClaimSizeModel Model, NilClaims Nil) AddTo(
        MixtureCore.ClaimSizeModel model,
        BoundData fitted,
        List<ModelWarning> warnings
    )
    {
        var design = fitted.Design;
        var (known, covariates) = Bind(design, Claims);
        var (areNil, weights) = Read(known);
        if (areNil.Contains(true))
        {
            model = MixtureCore.NilClaims.fit(covariates, areNil.Freeze(), weights.Freeze(), model);
        }

        if (known.RowCount < Claims.RowCount)
        {
            var message =
                $"The probability of a nil claim leaves out {Wording.Count(Claims.RowCount - known.RowCount, "nil row")}, the first being row "
                + $"{Claims.RowNumbers.Except(known.RowNumbers).First()}: a covariate is missing there, or has a level that no fitted loss has.";
            warnings.Add(new(WarningKind.RowsLeftOut, message));
        }

        (areNil, weights) = Read(Claims);
        var (nil, total) = (weights.Where((_, row) => areNil[row]).Sum(), weights.Sum());
        var notPassed = Unpaid > 0 ? Math.Min(Unpaid, MixtureCore.NilClaims.expectedUnderDeductible(fitted.Sample, model)) : 0;
        var probability = nil / total;
        if (probability > 0.5)
        {
            var message =
                $"{Show.Percent(probability)} of the rows are taken as claims that paid nothing, which cuts a reserve from this model by as much. "
                + "If they are policies without a claim, leave them out of the file.";
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        return (
            model,
            new()
            {
                Rows = areNil.Count(isNil => isNil),
                Probability = probability,
                GroundUpProbability =
                    notPassed + UnderDeductible > 0 ? Math.Max(0, nil - notPassed) / (total + UnderDeductible) : null,
                LogOdds = [.. design.CoefficientNames().Zip(model.NilLogOdds, (name, value) => new Estimate(name, value, null))],
            }
        );
    }

    /// <summary>The design was learnt from the fitted rows, so any row that it refuses is a nil one.</summary>
    private static (Table Rows, Statistics.DesignMatrix Covariates) Bind(Design design, Table rows)
    {
        try
        {
            return (rows, design.Bind(rows));
        }
        catch (InputException error) when (error.Invalid is InvalidRows invalid && rows.Without(invalid).RowCount < rows.RowCount)
        {
            return Bind(design, rows.Without(invalid));
        }
    }

    private (bool[] AreNil, double[] Weights) Read(Table rows) =>
        (
            Array.ConvertAll(rows.Numbers(Amount), amount => amount == 0),
            Weight is null ? [.. Enumerable.Repeat(1.0, rows.RowCount)] : rows.Numbers(Weight)
        );
}
