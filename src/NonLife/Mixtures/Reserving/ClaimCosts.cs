using System.Collections.Immutable;
using NonLife.Data;
using NonLife.Numerics;

namespace NonLife.Mixtures;

/// <summary>What a claim like each row costs under the severity model, and the expected square of that, for the reserve in money.</summary>
internal sealed record ClaimCosts(ImmutableArray<double> PerClaim, Lazy<double[]> Squares, IReadOnlyList<ModelWarning> Warnings)
{
    /// <summary>The columns of deductibles and limits that the reserve reads.</summary>
    public static IEnumerable<string> CoverColumns(Table claims, MixtureModel model, IbnrOptions options) =>
        CoversOf(claims, model, options).Columns.Select(term => term.Text).Where(claims.Has);

    /// <summary>The columns of the claims that the reserve needs in every row.</summary>
    public static IEnumerable<NeededColumn> Columns(Table claims, IbnrOptions options)
    {
        if (options.Severity is not { } model)
        {
            return [];
        }

        Severity.CheckSubject(model);
        var covers = CoversOf(claims, model, options);
        var stored = covers.Columns.Where(term => term.Text != options.Deductible && term.Text != options.Limit);
        return stored.FirstOrDefault(term => !claims.Has(term.Text)) is { } absent
            ? throw claims.Source.Error(
                $"the severity model was fitted with the column {Wording.Quote(absent.Text)}, which is not here. "
                    + "Name its column, or give one amount for all claims.",
                absent.Text,
                absent.Setting
            )
            : [.. NeededColumn.All(Design.ColumnsOf(model.Design.Formula)), .. covers.Needed];
    }

    public static ClaimCosts? Of(Table claims, IbnrOptions options, Execution execution)
    {
        if (options.Severity is not { } model)
        {
            return null;
        }

        var covers = CoversOf(claims, model, options).Read();
        var covariates = model.Design.Bind(claims);
        var costs = MixtureCore.Pricing.costsOf(execution, model.Mixture, covers.Freeze(), covariates);
        List<ModelWarning> warnings = [.. model.LastingWarnings, .. model.CheckRange(claims)];
        if (covers.Any(cover => cover.Lower < model.Training.Observed.Lower))
        {
            var message = "Some claims have a smaller deductible than any that the model saw, so their cost is extrapolated.";
            warnings.Add(new(WarningKind.Extrapolation, message));
        }

        warnings.AddRange(UnusedTerms(claims, model, options));
        var isOtherDeductible =
            options.Deductible is { } named
            && !named.Equals(model.Training.Severity?.Deductible, StringComparison.OrdinalIgnoreCase);
        var (unpaid, known) = Unpaid(claims, model, isOtherDeductible, covers, warnings);
        var notNil = ReserveNil.Paying(model, covariates, covers, known, isOtherDeductible, warnings);
        double IfPaid(double moment, int row) => unpaid.Contains(row) ? 0 : notNil[row] * moment;
        return new(
            [.. costs.Select(IfPaid)],
            new(() =>
                [
                    .. MixtureCore
                        .Pricing.squaredCostsOf(execution, model.Mixture, covers.Freeze(), covariates, costs)
                        .Select(IfPaid),
                ]
            ),
            [.. Interop.Within("Severity model: ", warnings)]
        );
    }

    private static Covers CoversOf(Table claims, MixtureModel model, IbnrOptions options) =>
        new(claims, options.Deductible ?? model.Training.Severity?.Deductible, options.Limit ?? model.Training.Severity?.Limit);

    /// <summary>Says so if the claims seem to have a deductible or a limit that neither the options nor the model name.</summary>
    private static IEnumerable<ModelWarning> UnusedTerms(Table claims, MixtureModel model, IbnrOptions options) =>
        new (string Name, string? Used)[]
        {
            ("deductible", options.Deductible ?? model.Training.Severity?.Deductible),
            ("limit", options.Limit ?? model.Training.Severity?.Limit),
        }
            .Where(term => term.Used is null && claims.Has(term.Name))
            .Select(term => new ModelWarning(
                WarningKind.DoubtfulInput,
                $"The claims have a column {Wording.Quote(claims.Find(term.Name).Name)}, but are costed without any {term.Name}. Name it as the {term.Name} to have it used."
            ));

    /// <summary>
    /// The rows whose loss is known not to exceed the deductible. The claims that they stand for pay nothing either.
    /// If the model knows how often claims are nil, a nil row is not among them: that it closed at 0 was chance.
    /// With them come the other rows whose amount is known, and whether it is above 0.
    /// </summary>
    private static (HashSet<int> Unpaid, Tuple<int, bool>[] Known) Unpaid(
        Table claims,
        MixtureModel model,
        bool isOtherDeductible,
        MixtureCore.Interval[] covers,
        List<ModelWarning> warnings
    )
    {
        var (fitted, knowsNil) = (model.Training.Severity, !model.Sizes.NilLogOdds.IsEmpty);
        var amount = fitted?.Loss ?? (isOtherDeductible ? null : fitted?.Payment);
        int[] known = amount is not null && claims.Has(amount) ? claims.PresentRows(amount) : [];
        if (
            known.Length < claims.RowCount
            && (isOtherDeductible || fitted?.RowsUnderDeductible > (knowsNil ? model.Nil!.Rows : 0))
        )
        {
            var message =
                $"The reserve takes {Wording.Count(claims.RowCount - known.Length, "claim")} of unknown size to exceed "
                + "the deductible. If claims under it are reported too, the reserve is too high.";
            warnings.Add(new(WarningKind.DoubtfulInput, message));
        }

        var amounts = known.Length > 0 ? claims.Where(known.ToHashSet().Contains).Numbers(amount!) : [];
        HashSet<int> unpaid =
        [
            .. known.Where(
                (row, k) => !(knowsNil && amounts[k] == 0) && amounts[k] <= (fitted!.Loss is null ? 0 : covers[row].Lower)
            ),
        ];
        if (unpaid.Count > 0)
        {
            var message =
                $"In {Wording.Count(unpaid.Count, "row")} the loss is at or under its deductible. "
                + "Such claims count in the IBNR, and add nothing to the reserve.";
            warnings.Add(new(WarningKind.RowsLeftOut, message));
        }

        return (
            unpaid,
            [.. known.Select((row, k) => Tuple.Create(row, amounts[k] > 0)).Where(claim => !unpaid.Contains(claim.Item1))]
        );
    }
}
