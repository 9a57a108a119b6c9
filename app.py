from cellcore.ui import shell

if __name__ == "__main__":
    shell.run()
