using System.Diagnostics.CodeAnalysis;
using System.Globalization;
using System.Reflection;
using System.Text;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Statistics;

namespace NonLife;

/// <summary>Prints the values of options, each on one line.</summary>
internal static class OptionText
{
    /// <summary>A family is its name, and a model its kind and formula where its own text would be a page.</summary>
    public static string Of(object? value) =>
        value switch
        {
            IFamily family => family.Name,
            IMarginFamily family => family.Name,
            ExpertFamily family => family.Name,
            BundleCore.IPairCopulaFamily family => family.Name,
            MixtureModel model =>
                $"a mixture of {string.Join(" and ", model.Components.Select(component => component.Family))} on {Wording.Quote(model.Design.Formula)}",
            TreatyCore.IGenerativeModel model =>
                $"a generative model of {string.Join(" and ", model.Features.Select(feature => feature.Name))}",
            DateOnly date => Cells.Format(date),
            _ => string.Join(
                ' ',
                Convert.ToString(value, CultureInfo.InvariantCulture)?.Split('\n', StringSplitOptions.TrimEntries) ?? []
            ),
        };

    /// <summary>For a record's PrintMembers: adds the properties that the type itself declares, after those of its base.</summary>
    public static bool Append<[DynamicallyAccessedMembers(DynamicallyAccessedMemberTypes.PublicProperties)] T>(
        StringBuilder builder,
        bool followsBase,
        T options
    )
    {
        var properties = typeof(T).GetProperties(BindingFlags.Public | BindingFlags.Instance | BindingFlags.DeclaredOnly);
        builder
            .Append(followsBase ? ", " : "")
            .AppendJoin(", ", properties.Select(property => $"{property.Name} = {Of(property.GetValue(options))}"));
        return true;
    }
}
