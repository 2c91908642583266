using System.Globalization;
using System.Text.Json;
using System.Text.Json.Serialization;
using NonLife.ModelFiles;

namespace NonLife.Mixtures;

/// <summary>
/// The limited means of a model's own data, as its file holds them: a line for each amount, with the data's mean and standard
/// deviation and then the model's. They check prices and change none, so a release that does not know them may skip them.
/// </summary>
[JsonConverter(typeof(Converter))]
internal sealed class StoredExperience
{
    private readonly double[][] lines;

    private StoredExperience(double[][] lines) => this.lines = lines;

    public MixtureCore.ExperiencePoint[] Points =>
        Array.ConvertAll(lines, line => new MixtureCore.ExperiencePoint(line[0], line[1], line[2], line[3], line[4]));

    /// <summary>Rounded as in a file, so that a model gives the same checks before and after it is saved.</summary>
    public static StoredExperience Of(MixtureCore.ExperiencePoint[] points) =>
        new(
            Array.ConvertAll(points, point =>
                Array.ConvertAll(
                    [point.Amount, point.Observed, point.ObservedDeviation, point.Fitted, point.FittedDeviation],
                    Rounded
                )
            )
        );

    private static double Rounded(double value) =>
        double.IsFinite(value) ? double.Parse(Text(value), CultureInfo.InvariantCulture) : value;

    private static string Text(double value) =>
        double.IsFinite(value) ? value.ToString("G6", CultureInfo.InvariantCulture) : "null";

    internal sealed class Converter : JsonConverter<StoredExperience>
    {
        public override StoredExperience Read(ref Utf8JsonReader reader, Type typeToConvert, JsonSerializerOptions options) =>
            JsonSerializer.Deserialize(ref reader, StoredForms.Of<double[][]>()) is [_, .., [double.PositiveInfinity, ..]] lines
            && lines.All(line => line is [> 0, > 0 and < double.PositiveInfinity, >= 0, >= 0, >= 0])
            && lines.Zip(lines.Skip(1)).All(pair => pair.First[0] < pair.Second[0])
                ? new(lines)
                : throw new JsonException();

        public override void Write(Utf8JsonWriter writer, StoredExperience value, JsonSerializerOptions options)
        {
            var indent = "\n" + new string(' ', options.IndentSize * writer.CurrentDepth);
            var lines = value.lines.Select(line => $"{indent}  [{string.Join(",", line.Select(Text))}]");
            writer.WriteRawValue($"[{string.Join(",", lines)}{indent}]");
        }
    }
}
