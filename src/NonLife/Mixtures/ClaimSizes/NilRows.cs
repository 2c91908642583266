using NonLife.Data;
using NonLife.Summaries;

namespace NonLife.Mixtures;

/// <summary>Fits the probability that a claim is nil.</summary>
/// <param name="Claims">The nil rows and the fitted ones.</param>
/// <param name="Amount">The column of stated amounts.</param>
/// <param name="Weight">The column of weights, if there is one.</param>
internal sealed record NilRows(Table Claims, string Amount, string? Weight)
{
    /// <summary>The model with its nil claims, and what is said of them.</summary>
    public (MixtureCore.ClaimSizeModel Model, NilClaims Nil) AddTo(
        MixtureCore.ClaimSizeModel model,
        Design design,
        List<ModelWarning> warnings
    )
    {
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
        var probability = weights.Where((_, row) => areNil[row]).Sum() / weights.Sum();
        if (probability > 0.5)
        {
            var message =
                $"{Show.Percent(probability)} of the rows are taken as claims that closed at nil, which cuts a reserve or a premium from this model by as much. "
                + "If they are policies without a claim, leave them out of the file.";
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        return (
            model,
            new()
            {
                Rows = areNil.Count(isNil => isNil),
                Probability = probability,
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
