using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Bridge;

/// <summary>Takes a fitted or loaded model, and a table of its rows, to the F# core: to <c>logLikelihood</c>, <c>step</c> and all else there.</summary>
public static class ToCore
{
    /// <summary>The mixture of one response. Of claim sizes, it describes a loss that is not nil.</summary>
    /// <exception cref="InputException">The model has point masses or a tail, which only <see cref="ClaimSize"/> holds.</exception>
    public static MixtureCore.Mixture Mixture(MixtureModel model)
    {
        CheckBodyAlone(Present(model));
        return model.Mixture;
    }

    /// <summary>The general mixture.</summary>
    /// <exception cref="InputException">It is a view of claim sizes with point masses or a tail.</exception>
    public static MixtureCore.JointMixture Mixture(JointModel model)
    {
        CheckBodyAlone(Present(model).ClaimSizes);
        return model.Mixture;
    }

    /// <summary>The claim sizes, with any point masses, tail and nil claims.</summary>
    public static MixtureCore.ClaimSizeModel ClaimSize(MixtureModel model) => Present(model).Sizes;

    /// <summary>The bundle's margins, vines and correlation.</summary>
    public static BundleCore.Bundle Bundle(BundleModel model) => Present(model).Core;

    /// <summary>The effects of a tariff's frequency and severity, or of Tweedie's one part.</summary>
    public static IReadOnlyList<GlmEffects> Effects(TariffModel model) =>
        [.. Present(model).Raters.Select(rater => rater.Effects)];

    /// <summary>Those parts' samples, read from the columns that the tariff was fitted with.</summary>
    /// <exception cref="InputException">A column is absent, or a row is invalid.</exception>
    public static IReadOnlyList<GlmSample> Samples(TariffModel model, Table policies) =>
        TariffTables.Bind(Present(model), Present(policies)).Samples;

    /// <summary>The portfolio whose loss it is, before any other horizon or stress.</summary>
    public static CreditCore.Portfolio Portfolio(CreditLoss loss) => Present(loss).Data.Portfolio;

    /// <summary>A segment's invoice process.</summary>
    public static CreditCore.InvoiceProcess InvoiceProcess(InvoicePattern pattern) => Present(pattern).ToCore();

    /// <summary>The posterior of each feature's level and trend in turn. <c>Posterior.project</c> takes it to a year less the centre.</summary>
    public static TreatyCore.Posterior Posterior(TreatyCalibration calibration) => Present(calibration).Core.Item2;

    /// <summary>A table's covariates under a model's design, for <c>Sample.ofDesign</c> and the like.</summary>
    /// <exception cref="InputException">A column is absent, or a cell is missing, out of range or an unseen level.</exception>
    public static DesignMatrix Design(Design design, Table rows) => Present(design).Bind(Present(rows));

    /// <summary>The rows that a mixture was fitted to.</summary>
    public static MixtureCore.Sample Sample(MixtureFit fit) => Present(fit).Data.Sample;

    /// <summary>A table's claims, read from the columns that a severity model was fitted with. Each has the weight 1, and those at or under their deductible are left out.</summary>
    /// <exception cref="InputException">The model is not of <c>severity fit</c>, or a row is invalid.</exception>
    public static MixtureCore.Sample Sample(MixtureModel model, Table claims) =>
        Severity.Rebind(Present(model), Present(claims)).Sample;

    /// <summary>A table's rows, read from the columns that a general mixture was fitted with. Each has the weight 1.</summary>
    /// <exception cref="InputException">A column is absent, or a row is invalid.</exception>
    public static MixtureCore.JointSample Sample(JointModel model, Table rows)
    {
        JointTable reader = new(Present(rows), Present(model).Responses, model.Exposure);
        return reader.Sample(reader.Profiles(model.GateDesign, model.ExpertDesign));
    }

    /// <summary>A table's rows, read from the columns that a bundle was fitted with.</summary>
    /// <exception cref="InputException">A column is absent, or a row is invalid.</exception>
    public static BundleCore.Panel Panel(BundleModel model, Table rows)
    {
        var stored = Present(model).Stored;
        return model.PanelOf(rows, PanelKeys.Read([Present(rows)], stored.Policy, stored.Period, stored.PeriodLength));
    }

    private static void CheckBodyAlone(MixtureModel? model)
    {
        if (model is { Sizes.IsBodyAlone: false })
        {
            throw new InputException(
                "The model has point masses or a tail, which a mixture alone would lose. Take ToCore.ClaimSize."
            );
        }
    }

    private static T Present<T>(
        T argument,
        [System.Runtime.CompilerServices.CallerArgumentExpression(nameof(argument))] string? name = null
    ) => argument ?? throw new ArgumentNullException(name);
}
