namespace NonLife.Facade.Tests;

/// <summary>A temporary folder for one test.</summary>
public sealed class Folder : IDisposable
{
    private readonly DirectoryInfo directory = Directory.CreateTempSubdirectory("nonlife-");

    public IEnumerable<string> Files => directory.EnumerateFiles().Select(file => file.Name).Order();

    public string this[string name] => Path.Combine(directory.FullName, name);

    public string Write(string name, string text)
    {
        File.WriteAllText(this[name], text);
        return this[name];
    }

    public void Dispose() => directory.Delete(recursive: true);
}
