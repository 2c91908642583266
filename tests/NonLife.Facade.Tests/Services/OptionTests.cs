using System.Collections;
using System.Reflection;
using System.Runtime.CompilerServices;
using NonLife.Bundles;
using NonLife.Credit;
using NonLife.Data;
using NonLife.Mixtures;
using NonLife.Reinsurance;
using NonLife.Reserves;
using NonLife.Statistics;
using NonLife.Tariffs;

namespace NonLife.Facade.Tests;

public static class OptionTests
{
    /// <summary>Every record of options, and every record that one holds.</summary>
    private static Type[] Types
    {
        get
        {
            var exported = typeof(JobOptions).Assembly.GetExportedTypes().Append(typeof(ReadOptions)).ToArray();
            var found = exported
                .Where(type => type.IsSubclassOf(typeof(JobOptions)) || type.Name.EndsWith("Options", StringComparison.Ordinal))
                .ToList();
            for (var k = 0; k < found.Count; k++)
            {
                var held = found[k]
                    .GetProperties()
                    .SelectMany(own => own.PropertyType.GenericTypeArguments.Prepend(own.PropertyType));
                found.AddRange([
                    .. held.Where(type => exported.Contains(type) && type.GetMethod("<Clone>$") is not null).Except(found),
                ]);
            }

            return [.. found.Where(type => !type.IsAbstract)];
        }
    }

    [Test]
    public static void Each_list_and_dictionary_is_copied_and_compared_by_its_items()
    {
        var collections = Types
            .SelectMany(type => type.GetProperties().Select(property => (type, property)))
            .Where(own =>
                own.property.CanWrite
                && own.property.PropertyType.IsGenericType
                && own.property.PropertyType.IsAssignableTo(typeof(IEnumerable))
            )
            .ToArray();
        Assert.True(collections.Length > 50);
        Assert.All(collections, own =>
        {
            var (first, second) = (
                RuntimeHelpers.GetUninitializedObject(own.type),
                RuntimeHelpers.GetUninitializedObject(own.type)
            );
            dynamic given = OfOneItem(own.property);
            own.property.SetValue(first, (object)given);
            own.property.SetValue(second, OfOneItem(own.property));
            given.Clear();
            Assert.Single((IEnumerable)own.property.GetValue(first)!);
            Assert.True(
                first.Equals(second) && first.GetHashCode() == second.GetHashCode(),
                $"{own.type.Name}.{own.property.Name}"
            );
            own.property.SetValue(second, (object)given);
            Assert.False(first.Equals(second));
        });
    }

    [Test]
    public static void Default_options_are_equal_and_print_no_name_of_a_type() =>
        Assert.All(Types.Where(type => type.GetConstructor([]) is not null), type =>
        {
            Assert.True(Activator.CreateInstance(type)!.Equals(Activator.CreateInstance(type)), type.Name);
            Assert.DoesNotMatch(@"System\.|NonLife\.|`|\n", Activator.CreateInstance(type)!.ToString());
        });

    [Test]
    public static void Options_that_were_written_alike_are_equal_and_print_on_one_line()
    {
        var model = MixtureModel.Load(Repository.Example("severity.model.json"));
        var generator = Models.Reinsurance.GenerativeModels.FrequencySeverity(8, Models.Reinsurance.Severities.Pareto(5e5, 1.8));
        (Func<object> Make, string Text)[] cases =
        [
            (() => new PricingOptions { Deductibles = [0.5, 1000] }, "Deductibles = [0.5, 1000]"),
            (
                () =>
                    new SeverityOptions
                    {
                        Experts = [Families.Gamma],
                        Tail = TailChoice.Above(5000),
                        Components = 2,
                    },
                "Experts = [gamma]"
            ),
            (() => new SeverityOptions { Tail = TailChoice.Above(5000) }, "Tail = Above 5000"),
            (
                () =>
                    new JointOptions
                    {
                        Responses = [JointResponse.Of("n", Families.ZeroInflated(Families.Poisson))],
                        BoxCox = BoxCoxTransform.Auto,
                    },
                "[zi-poisson]"
            ),
            (
                () =>
                    new BundleOptions
                    {
                        Policy = "p",
                        Period = "t",
                        Risks = [new("n") { Margins = [Margins.Of(Families.Weibull)] }],
                    },
                "[weibull]"
            ),
            (
                () =>
                    new RenewalOptions
                    {
                        Severity = [model],
                        FactorLimits = new() { Most = 2 },
                    },
                "[a mixture of lognormal and lognormal on 'vehicle']"
            ),
            (() => new TariffPriceOptions { Severity = model }, "Severity = a mixture of"),
            (
                () =>
                    new ClaimReserveOptions
                    {
                        Valuation = new(2025, 12, 31),
                        Severity = model,
                        Holidays = [new(2025, 1, 1)],
                        Discount = DiscountCurve.Flat(0.03),
                    },
                "Holidays = [2025-01-01]"
            ),
            (() => new TenderOptions { Clusters = [new("north", 1, 0.1, [0.5, 0.5])] }, "Weights = [0.5, 0.5]"),
            (() => new CreditLossOptions { Stress = [FactorStress.AtLevel("economy", 0.99)] }, "economy"),
            (
                () =>
                    new Submission
                    {
                        Model = generator,
                        Features = new Dictionary<string, FeatureOptions> { ["frequency"] = new() },
                        Patterns = new() { Paid = Models.Reinsurance.DevelopmentPattern.Of([0.5, 1]) },
                        Quote = new() { Loading = Loading.Wang(0.2) },
                        Treaty = new() { Layers = [new(1e6, 4e6) { Reinstatements = [0, 1] }] },
                    },
                "Reinstatements = [0, 1]"
            ),
            (() => new ReadOptions { Encoding = System.Text.Encoding.Latin1 }, "Encoding = iso-8859-1"),
        ];
        Assert.All(cases, own =>
        {
            Assert.True(own.Make().Equals(own.Make()) && own.Make().GetHashCode() == own.Make().GetHashCode(), own.Text);
            Assert.Contains(own.Text, own.Make().ToString());
            Assert.DoesNotMatch(@"System\.|NonLife\.|`|\n", own.Make().ToString());
        });
    }

    private static object OfOneItem(PropertyInfo property)
    {
        var types = property.PropertyType.GenericTypeArguments;
        var item = types[^1].IsValueType ? Activator.CreateInstance(types[^1]) : null;
        var collection = Activator.CreateInstance(
            (types.Length == 1 ? typeof(List<>) : typeof(Dictionary<,>)).MakeGenericType(types)
        )!;
        (collection as IDictionary)?.Add("key", item);
        (collection as IList)?.Add(item);
        return collection;
    }
}
